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

// add judges both rules on a series that has been replayed.
func (w *Warnings) add(s *series, within, warmUp int) {
	passes := func(p *point) bool { return p.rate > s.threshold }
	from := max(0, warmUp-1)
	w.Crossings += w.Alert.add(s, from, within, func(p *point) bool { return p.warned })
	w.Count.add(s, from, within, passes)
}

// add judges a rule from the point with the given index on, and returns the number
// of crossings. A gap longer than within ends a spell.
func (d *Decision) add(s *series, from, within int, acts func(*point) bool) (crossings int) {
	var (
		acting, vindicated bool
		// since is when the present warning began, and passed the last period above the threshold.
		since, passed int
		everPassed    bool
	)
	endSpell := func() {
		if acting && !vindicated {
			d.FalseSpells++
		}
		acting, vindicated = false, false
	}
	for i := range s.points {
		p := &s.points[i]
		if i > 0 && p.period-s.points[i-1].period > within {
			endSpell()
		}
		above := p.rate > s.threshold
		if above && i > from && (!everPassed || p.period-passed > within) {
			if crossings++; acting {
				d.Warned++
				d.warningSum += p.period - since
				d.Warning = float64(d.warningSum) / float64(d.Warned)
			}
		}
		if above {
			passed, everPassed, since, vindicated = p.period, true, p.period+1, true
		}
		if i < from || !acts(p) {
			endSpell()
		} else if !acting {
			d.Spells++
			acting, vindicated, since = true, above, p.period
		}
		if i >= from {
			d.decide(s, i, within, acts(p))
		}
	}
	return crossings
}

func (d *Decision) decide(s *series, origin, within int, acts bool) {
	var counted, passes bool
	for i := origin + 1; i < len(s.points) && s.points[i].period-s.points[origin].period <= within; i++ {
		counted, passes = true, passes || s.points[i].rate > s.threshold
	}
	switch {
	case !counted:
	case acts && passes:
		d.Hits++
	case passes:
		d.Misses++
	case acts:
		d.FalseAlarms++
	default:
		d.Quiet++
	}
}
