package sheet

import (
	"cmp"
	"slices"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

// reading is what one trap held at one time, or one sample of it: an entry for
// each identity, by kind and name.
type reading struct {
	moment
	trap    int32
	entries []entry
}

func sameTimeAndTrap(a, b *reading) bool {
	return a.unix == b.unix && a.time.Nanos == b.time.Nanos && a.trap == b.trap
}

// stages take a site's readings, oldest first, from what the sheet wrote to what
// it meant. Each leaves alone the sheets that it is not for.
var stages = []func(*merger, []reading) []reading{
	(*merger).followTraps,
	(*merger).subtractTotals,
	(*merger).addUpDays,
	(*merger).fillZeros,
	(*merger).addUpSamples,
}

// readingsOf returns the readings of a site's sorted visits, after all the stages.
func (m *merger) readingsOf(visits []visit) []reading {
	m.buffer = slices.Grow(m.buffer[:0], len(visits))
	m.readings = slices.Grow(m.readings[:0], len(visits))
	for same := range runs(visits, sameVisit) {
		if m.log.sample == nil {
			m.addReading(same)
			continue
		}
		slices.SortStableFunc(same, func(a, b visit) int { return cmp.Compare(m.log.sample(&a), m.log.sample(&b)) })
		for sample := range runs(same, func(a, b *visit) bool { return m.log.sample(a) == m.log.sample(b) }) {
			m.addReading(sample)
		}
	}
	readings := m.readings
	for _, stage := range stages {
		readings = stage(m, readings)
	}
	return readings
}

func (m *merger) addReading(same []visit) {
	from := len(m.buffer)
	for i := range same {
		m.buffer = m.log.entries(m.buffer, &same[i])
	}
	if len(m.addedRows) > 0 {
		m.addedRows = map[entry]bool{}
	}
	how := repeatedRows
	if m.cfg.Sheet.Replicates && m.log.sample == nil {
		how = replicateRows
	}
	entries := m.settle(m.buffer[from:], how)
	m.buffer = m.buffer[:from+len(entries)]
	if len(entries) > 0 {
		m.readings = append(m.readings, reading{same[0].moment, same[0].trap, slices.Clip(entries)})
	}
}

// pool makes one reading of neighbours with the same time and trap.
func (m *merger) pool(readings []reading, how pooling) []reading {
	pooled := readings[:0]
	for same := range runs(readings, sameTimeAndTrap) {
		one := same[0]
		if len(same) > 1 {
			var all []entry
			for _, r := range same {
				all = append(all, r.entries...)
			}
			one.entries = m.settle(all, how)
		}
		pooled = append(pooled, one)
	}
	return pooled
}

// addUpSamples adds the counts and the efforts of a visit's samples.
func (m *merger) addUpSamples(readings []reading) []reading {
	if m.log.sample == nil {
		return readings
	}
	return m.pool(readings, wholeSamples)
}

// addUpDays makes one reading a day for each trap that is read several times a
// day with no effort given. Each reading would otherwise pass for a whole visit.
func (m *merger) addUpDays(readings []reading) []reading {
	perInsect := m.cfg.Sheet.RowPerInsect
	ownEfforts := m.log.hasEffort || m.log.sample != nil || m.cfg.Sheet.Replicates
	if !m.readWithinADay && !perInsect || ownEfforts && !perInsect {
		return readings
	}
	daily := calendarOf(config.Step{N: 1, Unit: "d"}, m.cfg.Timezone)
	busy := busyTraps(readings, daily)
	if m.log.literal && !perInsect {
		m.busyAsWritten += len(busy)
		return readings
	}
	for i, r := range readings {
		if perInsect || busy[r.trap] {
			readings[i].moment = m.moment(ingest.Date(daily.Start(daily.Period(r.time)).Date()))
		}
	}
	slices.SortStableFunc(readings, func(a, b reading) int {
		return cmp.Or(cmp.Compare(a.unix, b.unix), int(a.time.Nanos-b.time.Nanos), int(a.trap-b.trap))
	})
	m.busy += len(busy)
	return m.pool(readings, partsOfADay)
}

// busyTraps returns the traps for which one reading in five, or more, is not the
// first of its day. A form that was once sent twice makes no trap busy.
func busyTraps(readings []reading, daily ingest.Calendar) map[int32]bool {
	type use struct{ lastDay, readings, further int }
	uses := map[int32]use{}
	for _, r := range readings {
		if !r.wasCounted() {
			continue
		}
		u := uses[r.trap]
		day := daily.Period(r.time)
		if u.readings > 0 && day == u.lastDay {
			u.further++
		}
		u.lastDay = day
		u.readings++
		uses[r.trap] = u
	}
	busy := map[int32]bool{}
	for trap, u := range uses {
		if 5*u.further >= u.readings {
			busy[trap] = true
		}
	}
	return busy
}

// wasCounted reports whether anybody looked into the trap.
func (r *reading) wasCounted() bool {
	return slices.ContainsFunc(r.entries, func(e entry) bool { return e.isCount() || e.kind == kindEmpty })
}

// effort returns the greatest effort behind the reading's counts.
func (r *reading) effort() float64 {
	effort := 0.0
	for _, e := range r.entries {
		if e.isCount() || e.kind == kindEmpty {
			effort = max(effort, e.effort)
		}
	}
	return effort
}
