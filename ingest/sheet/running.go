package sheet

const (
	secondsPerDay = 24 * 60 * 60
	// seasonBreak is the gap, in seconds, after which a trap has begun a new season.
	seasonBreak = 90 * secondsPerDay
)

// series is one species in one trap.
type series struct{ trap, species int32 }

// trend counts the steps from each count of a series to the next, within seasons.
type trend struct{ rises, falls, plateaus int }

func (t *trend) add(more trend) {
	t.rises += more.rises
	t.falls += more.falls
	t.plateaus += more.plateaus
}

// neverFalls reports whether the counts rise or stand for at least the given
// number of steps, with no more falls than recounts would explain. Real catches
// seldom repeat a number above zero, so a plateau counts double.
func (t trend) neverFalls(steps int) bool {
	return t.rises >= 3 && t.rises+2*t.plateaus >= steps && 8*t.falls <= t.rises+t.plateaus
}

// lastCount is where a series stands.
type lastCount struct {
	moment
	value float64
}

// turn is what lies between two counts, at which a running total may start again.
type turn int

const (
	noTurn turn = iota
	newYear
	newSeason
	turns
)

func turnBetween(a, b moment) turn {
	switch {
	case b.unix-a.unix > seasonBreak:
		return newSeason
	case a.year() != b.year():
		return newYear
	}
	return noTurn
}

// followTraps gathers, for the [checks], how each series moves and how each
// trap's efforts compare with its gaps.
func (m *merger) followTraps(readings []reading) []reading {
	type followed struct {
		lastCount
		trend
		steps int
	}
	all := map[series]*followed{}
	m.readWithinADay = false
	for _, r := range readings {
		for _, e := range r.entries {
			if !e.isCount() {
				continue
			}
			f := all[series{r.trap, e.name}]
			if f == nil {
				all[series{r.trap, e.name}] = &followed{lastCount: lastCount{r.moment, e.value}}
				continue
			}
			gap := r.unix - f.unix
			if gap >= secondsPerDay {
				m.apart++
				if e.effort < 1.0/24 {
					m.brief++
				}
			}
			f.steps++
			switch {
			case e.value > f.value:
				f.rises++
			case e.value < f.value && turnBetween(f.moment, r.moment) == noTurn:
				f.falls++
			case e.value == f.value && e.value > 1:
				f.plateaus++
			}
			f.lastCount = lastCount{r.moment, e.value}
		}
		m.readWithinADay = m.readWithinADay || !r.time.Local || r.time.Seconds%secondsPerDay != 0
	}
	for s, f := range all {
		// Any trap's first few counts of a season may rise.
		if f.steps >= 4 {
			m.trends[s.species].add(f.trend)
		}
	}
	return readings
}

// subtractTotals turns running totals into catches. A total starts again where it
// falls by over half, and at a new year or season if the site's totals do so. A
// smaller fall is a recount: nothing was caught, and the higher total stands.
func (m *merger) subtractTotals(readings []reading) []reading {
	if !m.cfg.Sheet.Cumulative {
		return readings
	}
	restartsAt := restartingTurns(readings)
	last := map[series]lastCount{}
	// missed holds the effort of the visits since the last total that gave none.
	missed := map[series]float64{}
	for _, r := range readings {
		for i := range r.entries {
			e := &r.entries[i]
			s := series{r.trap, e.name}
			if e.kind == kindCount && !e.isCount() && m.log.hasEffort {
				missed[s] += e.effort
			}
			if !e.isCount() {
				continue
			}
			before, seen := last[s]
			total := e.value
			turn := turnBetween(before.moment, r.moment)
			switch {
			case !seen || before.value == 0:
			case restartsAt[turn] || total < before.value/2 || total < before.value && turn == newSeason:
				m.restarts.add(int(e.line))
			case total < before.value:
				m.recounts.add(int(e.line))
				e.value = 0
				total = before.value
			default:
				e.value -= before.value
			}
			if seen && turn != newSeason {
				e.effort += missed[s]
			}
			delete(missed, s)
			last[s] = lastCount{r.moment, total}
		}
	}
	return readings
}

// restartingTurns returns the turns at which a site's totals start again: those
// across which a third of them, or more, fall by over half. A small total that
// is passed by the next year's first count could not show this by itself.
func restartingTurns(readings []reading) (restarts [turns]bool) {
	var crossed, fell [turns]int
	last := map[series]lastCount{}
	for _, r := range readings {
		for _, e := range r.entries {
			if !e.isCount() {
				continue
			}
			s := series{r.trap, e.name}
			if before := last[s]; before.value > 0 {
				turn := turnBetween(before.moment, r.moment)
				crossed[turn]++
				if e.value < before.value/2 {
					fell[turn]++
				}
			}
			last[s] = lastCount{r.moment, e.value}
		}
	}
	for _, turn := range []turn{newYear, newSeason} {
		restarts[turn] = fell[turn] > 0 && 3*fell[turn] >= crossed[turn]
	}
	return restarts
}
