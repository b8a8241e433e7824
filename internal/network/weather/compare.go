package weather

// Tally sorts days by what their reports do to a station.
type Tally struct{ New, Changed, Unchanged, Withdrawn int }

// Compare returns the reports of a log that would change a station, which may be
// nil, and adds its days to the tally.
func (t *Tally) Compare(log Log, held *Station) (differing []Report) {
	after := held.With(log.Station, log.Reports)
	differs := map[Date]bool{}
	for _, report := range log.Reports {
		if _, seen := differs[report.Date]; !seen {
			differs[report.Date] = t.add(packedDay(held, report.Date), packedDay(after, report.Date))
		}
		if differs[report.Date] {
			differing = append(differing, report)
		}
	}
	return differing
}

func packedDay(s *Station, date Date) [dayBytes]byte {
	if s == nil {
		return unknownDay
	}
	return pack(s.Day(date))
}

func (t *Tally) add(before, after [dayBytes]byte) (differs bool) {
	switch {
	case before == after:
		t.Unchanged++
	case before == unknownDay:
		t.New++
	case after == unknownDay:
		t.Withdrawn++
	default:
		t.Changed++
	}
	return before != after
}
