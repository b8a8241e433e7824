package weather

import "sort"

// leastRead is the share of its days that must have readings for a stretch of an
// earlier year to stand for that year.
const leastRead = 0.8

// Sound reports whether the sum is whole, and rests mostly on readings.
func (s Sum) Sound() bool {
	return s.Missing == 0 && float64(s.Read) >= leastRead*float64(s.Read+s.Filled)
}

// Earlier returns the sum over the same dates some years before, if it is sound.
func (s *Series) Earlier(first, last Date, yearsAgo int) (sum float64, known bool) {
	earlier := s.Sum(first.AddYears(-yearsAgo), last.AddYears(-yearsAgo))
	return earlier.Value, earlier.Sound()
}

// Usual returns the mean sum over the same dates in the last [Years], and the
// number of them that were sound enough to count. With none, the mean is 0.
func (s *Series) Usual(first, last Date) (mean float64, years int) {
	var total float64
	for yearsAgo := 1; yearsAgo <= Years; yearsAgo++ {
		if sum, known := s.Earlier(first, last, yearsAgo); known {
			total += sum
			years++
		}
	}
	return total / float64(max(years, 1)), years
}

// Arrival says when a sum is reached. With no Dates and no Never, the station's
// weather cannot tell.
type Arrival struct {
	// Known is set if the station's own days, forecasts among them, reach the sum.
	// There is then one date.
	Known bool
	// Dates holds a date for each earlier year whose weather reaches the sum, the
	// latest year first.
	Dates []Date
	// Never counts the earlier years whose weather does not reach it in time.
	Never int
}

// Reach returns the day, from first through last, on which the sum from first
// reaches target. After the station's last day, the weather of each of the last
// [Years] is run forward in turn. The measure must not be negative.
//
// Missing days before the station's last add nothing, so dates come late if
// there are any: see [Series.Sum].
func (s *Series) Reach(first, last Date, target float64) Arrival {
	if date, reached := s.reach(first, last, target); reached {
		return Arrival{Known: true, Dates: []Date{date}}
	}
	if s.Last() >= last {
		return Arrival{Never: 1}
	}
	resume := max(first, s.Last()+1)
	remaining := target - s.Sum(first, resume-1).Value
	var arrival Arrival
	for yearsAgo := 1; yearsAgo <= Years; yearsAgo++ {
		shift := resume - resume.sameSeason(yearsAgo)
		date, reached := s.reach(resume-shift, last-shift, remaining)
		if date > s.Last() || !s.Sum(resume-shift, date).Sound() {
			continue
		}
		if reached {
			arrival.Dates = append(arrival.Dates, date+shift)
		} else {
			arrival.Never++
		}
	}
	return arrival
}

// reach is [Series.Reach] within the station's own days. It returns last if the
// target is not reached.
func (s *Series) reach(first, last Date, target float64) (date Date, reached bool) {
	// Differences of running totals are off in their last bits.
	const rounding = 1e-6
	days := max(int(min(last, s.Last())-first)+1, 0)
	offset := sort.Search(days, func(offset int) bool {
		t := s.between(first, first+Date(offset))
		return t.read+t.filled >= target-rounding
	})
	if offset == days {
		return last, false
	}
	return first + Date(offset), true
}
