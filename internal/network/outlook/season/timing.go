package season

import (
	"math"

	"github.com/forecastd/forecastd/internal/network/weather"
)

const (
	// halfLife, in years, is how fast earlier years lose their weight.
	halfLife = 12.0
	// Before any year is seen, an event is taken to move by priorSlope days for each
	// day that the warmth is early or late, give or take priorSlopeError.
	priorSlope, priorSlopeError = 0.5, 0.3
	// Its error is taken to be priorError days, with the weight of priorYears.
	priorError, priorYears = 7.0, 2.0
	// A stray catch can move a year's date by weeks. So an error counts in
	// proportion, not as its square, past some standard errors (Huber 1964):
	// outlier in the fit, and wild in the width of the intervals.
	outlier, wild = 0.5, 2.0
	// siteError is the standard deviation, in days, of a site's dates about its region's.
	siteError = 15.0
	// calendarYears is the number of years in the calendar rule.
	calendarYears = 10
)

// Dated is the day on which an event fell in an earlier year.
type Dated struct {
	Year *Year
	Day  float64
}

// Usual returns the day by the calendar rule: the median of the last ten, of one
// or more that are given with the latest first.
func Usual(history []Dated) float64 {
	var days []float64
	for _, h := range history[:min(len(history), calendarYears)] {
		days = append(days, h.Day)
	}
	return median(days)
}

// Forecast is the day of an event.
type Forecast struct {
	Chances Chances
	// Usual is the day by the calendar rule, if HasUsual.
	Usual    float64
	HasUsual bool
	// ByWarmth says that degree-days had a part in it, and Seen that it rests on
	// this year's counts. Borrowed is the season's.
	ByWarmth, Seen, Borrowed bool
}

// A clock says how early or late each year runs, in days from any fixed day.
type clock struct {
	// earlier has a reading for each dated year, or NaN.
	earlier []float64
	// now is this year's expected reading, and variance its uncertainty.
	now, variance float64
}

// Expect forecasts an event's day from one or more earlier ones, the latest first.
// It fits, by weighted least squares,
//
//	day = mean + slope·(clock − its mean) + error
//
// and returns the Student's t that predicts this year's day. The slope is how far
// warmth times the event: 0 is the calendar rule, and 1 is degree-days alone.
func (s *Season) Expect(history []Dated) Forecast {
	c := s.warmthClock(history)
	days, ages := make([]float64, len(history)), make([]float64, len(history))
	for i, h := range history {
		days[i] = h.Day
		ages[i] = math.Exp2(-float64(history[0].Year.Start-h.Year.Start) / yearDays / halfLife)
	}
	x, now, variance := c.centered(ages)

	weights := make([]float64, len(history))
	mean, slope, scale := median(days), priorSlope, priorError
	const passes = 4 // The weights depend on the fit.
	for range passes {
		for i := range weights {
			weights[i] = ages[i] * min(1, outlier*scale/math.Abs(days[i]-mean-slope*x[i]))
		}
		meanX, meanDay := weightedMean(x, weights), weightedMean(days, weights)
		// The prior on the slope counts as a sum of squares, as in ridge regression.
		prior := scale * scale / (priorSlopeError * priorSlopeError)
		xx, xy := prior, prior*priorSlope
		for i, w := range weights {
			xx += w * (x[i] - meanX) * (x[i] - meanX)
			xy += w * (x[i] - meanX) * (days[i] - meanDay)
		}
		slope = min(max(xy/xx, 0), 1)
		mean = meanDay - slope*meanX

		squares, years := priorYears*priorError*priorError, priorYears
		for i := range days {
			miss := days[i] - mean - slope*x[i]
			squares += ages[i] * math.Abs(miss) * min(math.Abs(miss), wild*scale)
			years += ages[i]
		}
		scale = math.Sqrt(squares / (years - 1))
	}
	years := sum(ages)
	spread := math.Sqrt(scale*scale*(1+1/years) + slope*slope*variance)
	if s.Borrowed {
		spread = math.Hypot(spread, siteError)
	}
	return Forecast{
		Borrowed: s.Borrowed,
		Chances:  Student(mean+slope*now, spread, priorYears+years),
		Usual:    Usual(history),
		HasUsual: true,
		ByWarmth: c != nil,
	}
}

// centered returns the clock's readings less their weighted mean. A year with no
// reading is taken as usual.
func (c *clock) centered(weights []float64) (earlier []float64, now, variance float64) {
	earlier = make([]float64, len(weights))
	if c == nil {
		return earlier, 0, 0
	}
	var total, weight float64
	for i, reading := range c.earlier {
		if !math.IsNaN(reading) {
			total += weights[i] * reading
			weight += weights[i]
		}
	}
	for i, reading := range c.earlier {
		if !math.IsNaN(reading) {
			earlier[i] = reading - total/weight
		}
	}
	return earlier, c.now - total/weight, c.variance
}

// warmthClock reads, in each year, the day on which the degree-days reach their
// usual sum at the event. This year's day comes from its weather so far, and then
// that of each earlier year in turn. It is nil if the weather cannot tell.
func (s *Season) warmthClock(history []Dated) *clock {
	if s.warmth == nil || s.warmth.Last() < s.Start {
		return nil
	}
	var sums []float64
	sound := make([]bool, len(history))
	for i, h := range history {
		sum := s.warmth.Sum(h.Year.Start, h.Year.Start+weather.Date(h.Day))
		sound[i] = sum.Sound()
		if sound[i] {
			sums = append(sums, sum.Value)
		}
	}
	soFar := s.warmth.Sum(s.Start, min(s.warmth.Last(), s.Start+yearDays))
	if len(sums) == 0 || soFar.Missing > 0 {
		return nil
	}
	usual := median(sums[:min(len(sums), calendarYears)])
	if usual <= 0 {
		return nil
	}

	c := &clock{earlier: make([]float64, len(history))}
	read := false
	for i, h := range history {
		c.earlier[i] = math.NaN()
		if !sound[i] {
			continue
		}
		if arrival := s.warmth.Reach(h.Year.Start, h.Year.Start+yearDays, usual); arrival.Known {
			c.earlier[i] = h.Year.Day(arrival.Dates[0])
			read = true
		}
	}
	var days []float64
	for _, date := range s.warmth.Reach(s.Start, s.Start+yearDays, usual).Dates {
		days = append(days, s.Day(date))
	}
	if !read || len(days) == 0 {
		return nil
	}
	c.now, c.variance = meanAndVariance(days)
	return c
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

func weightedMean(values, weights []float64) float64 {
	total := 0.0
	for i, w := range weights {
		total += w * values[i]
	}
	return total / sum(weights)
}

// meanAndVariance takes one or more values. The variance of one is 0.
func meanAndVariance(values []float64) (mean, variance float64) {
	mean = sum(values) / float64(len(values))
	for _, v := range values {
		variance += (v - mean) * (v - mean)
	}
	return mean, variance / float64(max(len(values)-1, 1))
}
