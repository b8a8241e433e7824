package backtest

// Warnings sets the threshold alert for one species beside the rule "act once
// the count passes the threshold".
type Warnings struct {
	Species string `json:"species"`
	// Crossings is the number of counts above the threshold with none above it in
	// the periods that the alert looks ahead before them.
	Crossings int      `json:"crossings"`
	Alert     Decision `json:"alert"`
	Count     Decision `json:"count"`
}

// Decision is the record of one rule. At each counted period with another count
// in the periods that the alert looks ahead, the rule either says to act or does
// not, and one of those counts either passes the threshold or does not.
type Decision struct {
	Hits        int `json:"hits"`
	Misses      int `json:"misses"`
	FalseAlarms int `json:"false_alarms"`
	Quiet       int `json:"quiet"`
	// Warned is the number of crossings before which the rule already said to
	// act, and Warning for how many periods it had, on average.
	Warned  int     `json:"warned"`
	Warning float64 `json:"warning"`
	// Spells is the number of times it began to say so, and FalseSpells of those
	// that ended with no count above the threshold.
	Spells      int `json:"spells"`
	FalseSpells int `json:"false_spells"`

	warningSum int
}

// add judges both rules on a series that has been replayed. within is the number
// of periods that the alert looks ahead.
func (w *Warnings) add(s *series, within, warmUp int) {
	first := max(0, warmUp-1)
	crossings := s.crossings(first, within)
	for _, crossing := range crossings {
		if crossing {
			w.Crossings++
		}
	}
	warned := func(p *point) bool { return p.warned }
	passed := func(p *point) bool { return p.passed }
	w.Alert.addCases(s, first, within, warned)
	w.Alert.addSpells(s, first, within, warned, crossings)
	w.Count.addCases(s, first, within, passed)
	w.Count.addSpells(s, first, within, passed, crossings)
}

// crossings reports for each point whether it is a crossing. None is up to the
// index first, before which no rule could have warned.
func (s *series) crossings(first, within int) []bool {
	crossings := make([]bool, len(s.points))
	var lastPassed *point
	for i := range s.points {
		p := &s.points[i]
		if p.passed {
			crossings[i] = i > first && (lastPassed == nil || p.period-lastPassed.period > within)
			lastPassed = p
		}
	}
	return crossings
}

// addCases judges what a rule said at each point from the index first on.
func (d *Decision) addCases(s *series, first, within int, acts func(*point) bool) {
	for i := first; i < len(s.points); i++ {
		origin := &s.points[i]
		var counted, passed bool
		for k := i + 1; k < len(s.points) && s.points[k].period-origin.period <= within; k++ {
			counted = true
			passed = passed || s.points[k].passed
		}
		switch {
		case !counted: // Nothing says whether the rule was right.
		case acts(origin) && passed:
			d.Hits++
		case passed:
			d.Misses++
		case acts(origin):
			d.FalseAlarms++
		default:
			d.Quiet++
		}
	}
}

// spell is a run of counted periods in which a rule says to act.
type spell struct {
	// since is the period in which the present warning began: the spell's first,
	// or the one after its last count above the threshold.
	since int
	// needed says whether a count has passed the threshold.
	needed bool
}

// addSpells follows a rule's spells from the index first on, and the notice that
// they gave of crossings. A gap longer than within ends a spell.
func (d *Decision) addSpells(s *series, first, within int, acts func(*point) bool, crossings []bool) {
	var current *spell
	endSpell := func() {
		if current != nil && !current.needed {
			d.FalseSpells++
		}
		current = nil
	}
	for i := first; i < len(s.points); i++ {
		p := &s.points[i]
		if i > 0 && p.period-s.points[i-1].period > within {
			endSpell()
		}
		if current != nil && crossings[i] {
			d.Warned++
			d.warningSum += p.period - current.since
			d.Warning = float64(d.warningSum) / float64(d.Warned)
		}
		if current != nil && p.passed {
			current.since = p.period + 1
			current.needed = true
		}
		switch {
		case !acts(p):
			endSpell()
		case current == nil:
			d.Spells++
			current = &spell{since: p.period, needed: p.passed}
		}
	}
}
