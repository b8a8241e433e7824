package season

import (
	"math"
	"slices"

	"github.com/forecastd/forecastd/internal/network/weather"
)

const (
	// A flight's usual peak is at least leastHeight of the highest, and the usual
	// catch falls to deepestLull of the lower of two peaks between them.
	leastHeight, deepestLull = 0.1, 0.75
	// leastSwell is how many times its mean the usual catch must reach to have a peak.
	leastSwell = 1.5
)

// span is the days from first up to end. A flight runs from one lull in the usual
// catch to the next.
type span struct{ first, end int }

// flights divides the year at the lulls of the usual curve.
func flights(usual []float64) []span {
	highest := slices.Max(usual)
	if highest <= leastSwell*sum(usual)/yearDays {
		return nil
	}
	all := []span{{0, yearDays}}
	top, lull := 0, 0 // the present flight's highest day, and the lowest since
	for day, value := range usual {
		lower := min(value, usual[top])
		switch {
		case lower >= leastHeight*highest && usual[lull] < deepestLull*lower:
			// A long lull is shared between its two flights.
			end := (lull + lastAsLow(usual[:day], lull, highest)) / 2
			all[len(all)-1].end = end
			all = append(all, span{end, yearDays})
			top, lull = day, day
		case value > usual[top]:
			top, lull = day, day
		case value < usual[lull]:
			lull = day
		}
	}
	return all
}

// lastAsLow returns the last day on which a curve is as low as on the given one.
func lastAsLow(curve []float64, day int, highest float64) int {
	for last := len(curve) - 1; last > day; last-- {
		if curve[last] <= curve[day]+1e-9*highest {
			return last
		}
	}
	return day
}

// peakOf returns the day on which a curve is highest within a flight, unless
// nothing was caught in it. A flat top peaks in its middle.
func peakOf(curve []float64, flight span) (day float64, known bool) {
	within := curve[flight.first:flight.end]
	highest := slices.Max(within)
	if highest <= 1e-9*slices.Max(curve) {
		return 0, false
	}
	isTop := func(value float64) bool { return value >= (1-1e-9)*highest }
	first := slices.IndexFunc(within, isTop)
	end := first
	for end < len(within) && isTop(within[end]) {
		end++
	}
	return float64(flight.first) + float64(first+end)/2, true
}

// usualFlights returns the flights of the last ten years' mean catch, in which
// each year counts alike, and those years' curves.
func (s *Season) usualFlights() (all []span, curves [][]float64) {
	const reach = 5 // days to each side, so that a few years' noise makes no flight
	shares, usual := make([]float64, yearDays), make([]float64, yearDays)
	for _, y := range s.earlier[:min(len(s.earlier), calendarYears)] {
		curve := y.curve()
		curves = append(curves, curve)
		for day, value := range curve {
			shares[day] += value / y.total()
		}
	}
	runningMean(usual, shares, reach)
	return flights(usual), curves
}

// peaks returns a flight's peaks in the earlier years that have these curves.
func (s *Season) peaks(flight span, curves [][]float64) (history []Dated) {
	for i, curve := range curves {
		if day, peaked := peakOf(curve, flight); peaked {
			history = append(history, Dated{s.earlier[i], day})
		}
	}
	return history
}

// FirstPeak returns the day on which a finished year's first flight peaked, with
// the same of earlier years.
func (s *Season) FirstPeak() (day float64, history []Dated, known bool) {
	all, curves := s.usualFlights()
	if len(all) == 0 {
		return 0, nil, false
	}
	day, known = peakOf(s.curve(), all[0])
	return day, s.peaks(all[0], curves), known
}

// ExpectPeak forecasts the peak of the first flight that is not expected before
// today or, failing that, of the last.
func (s *Season) ExpectPeak(today weather.Date) (f Forecast, known bool) {
	all, curves := s.usualFlights()
	for _, flight := range all {
		history := s.peaks(flight, curves)
		if len(history) == 0 {
			continue
		}
		f, known = s.Expect(history), true
		s.weighPeak(&f, flight, curves)
		if float64(f.Chances.Quantile(0.5)) >= s.Day(today) {
			break
		}
	}
	return f, known
}

// AfterOnset returns a peak that is not expected before the season's onset. The two
// are dated apart, so they can cross where the catch rises steeply or runs late.
func (s *Season) AfterOnset(peak, onset Forecast) Forecast {
	day := onset.Chances.Quantile(0.5)
	if peak.Chances.Quantile(0.5) < day && peak.Usual < onset.Usual {
		// This flight is usually too small to start the season.
		peak, _ = s.ExpectPeak(s.Start + weather.Date(day)) // There is one at least.
	}
	if peak.Chances.Quantile(0.5) < day {
		peak.Chances.notBefore(onset.Chances)
		peak.Seen = peak.Seen && onset.Seen
	}
	return peak
}

// weighPeak turns the forecast of a flight's peak into that given this year's
// counts. The peak is either the highest day counted so far, or still to come.
func (s *Season) weighPeak(f *Forecast, flight span, earlierCurves [][]float64) {
	now := s.CountedTo()
	if now <= float64(flight.first) {
		return
	}
	curve := s.curve()
	highest, caught := peakOf(curve, flight)
	if !caught {
		f.Chances.From(now)
		return
	}
	past := 1.0
	if now < float64(flight.end) {
		// The odds are the geometric mean of those by the date and those by the height.
		byDate := min(f.Chances.before(now), 1)
		byHeight := chanceUnbeaten(curve[int(highest)], span{int(now), flight.end}, earlierCurves)
		past = math.Sqrt(byDate * byHeight)
		past /= past + math.Sqrt((1-byDate)*(1-byHeight))
	}
	last := s.Counts[len(s.Counts)-1]
	const freedom = 4
	f.Chances.From(now).mix(past, Student(highest, float64(last.End-last.First)/4, freedom))
	f.Seen = past > 0.5
}

// chanceUnbeaten returns the share of earlier years that stayed below a height
// over some days. A year near that height counts in part, and the share is never 0 or 1.
func chanceUnbeaten(height float64, days span, curves [][]float64) float64 {
	const sharpness = 1.5 // A year that reached twice the height counts for a quarter.
	below := 0.25
	for _, curve := range curves {
		below += 1 / (1 + math.Pow(slices.Max(curve[days.first:days.end])/height, sharpness))
	}
	return below / (float64(len(curves)) + 0.5)
}
