package alerts

import "github.com/forecastd/forecastd/internal/base/wire"

// evidence is what a rule found in one period.
type evidence struct {
	period       int
	value, limit float64
	// reference is the third number of a summary: the usual level of a measure,
	// the action threshold, or the forecast's median.
	reference float64
}

// latch turns a condition that comes and goes into an alert that fires once and
// resolves once.
type latch struct {
	firing bool
	// run counts the periods in a row that have spoken against the present state.
	run int
	// evidence is the latest, or while firing the latest that was past its limit.
	evidence
	latest evidence
}

// step takes a period's evidence. The state flips once fireAfter periods in a row
// have been past the limit, or clearAfter in a row have not.
func (l *latch) step(e evidence, fireAfter, clearAfter int) {
	pastLimit := e.value > e.limit
	delay := fireAfter
	if l.firing {
		delay = clearAfter
	}
	l.run++
	if pastLimit == l.firing {
		l.run = 0
	} else if l.run >= delay {
		l.firing = pastLimit
		l.run = 0
	}
	if pastLimit || !l.firing {
		l.evidence = e
	}
	l.latest = e
}

// easing reports whether the alert fires although its latest evidence is within the limit.
func (l *latch) easing() bool { return l.firing && l.latest != l.evidence }

// release ends the alert with no new evidence.
func (l *latch) release() { l.firing, l.run = false, 0 }

// layout stores only a flag for a latch that was never used, as most are not.
func (l *latch) layout(c *wire.Codec) {
	used := *l != latch{}
	c.Bool(&used)
	if !used {
		return
	}
	c.Bool(&l.firing)
	c.Int(&l.run)
	l.evidence.layout(c)
	same := l.latest == l.evidence
	c.Bool(&same)
	if !same {
		l.latest.layout(c)
	} else if c.Reading() {
		l.latest = l.evidence
	}
}

func (e *evidence) layout(c *wire.Codec) {
	c.Int(&e.period)
	c.Float(&e.value)
	c.Float(&e.limit)
	c.Float(&e.reference)
}
