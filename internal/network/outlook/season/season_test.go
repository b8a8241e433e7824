package season

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/internal/network/weather"
)

var start = weather.NewDate(2020, time.January, 1)

// flightCounts returns a year's weekly counts of normal flights with these peaks
// and a standard deviation of 12 days, whose onset is 1.645 of those before a lone peak.
func flightCounts(year weather.Date, peaks ...float64) (counts []Count) {
	for day := 0.0; day < 358; day += 7 {
		c := Count{First: year + weather.Date(day), End: year + weather.Date(day) + 7}
		for _, peak := range peaks {
			flight := distuv.Normal{Mu: peak, Sigma: 12}
			c.Rate += math.Round(1000 * (flight.CDF(day+7) - flight.CDF(day)))
		}
		counts = append(counts, c)
	}
	return counts
}

func years(n int, peaks ...float64) (counts []Count) {
	for ago := n; ago > 0; ago-- {
		counts = append(counts, flightCounts(start.AddYears(-ago), peaks...)...)
	}
	return counts
}

func near(t *testing.T, what string, got int, want, tolerance float64) {
	t.Helper()
	if math.Abs(float64(got)+0.5-want) > tolerance {
		t.Errorf("%s is day %d, want %.1f", what, got, want)
	}
}

func TestOnsetByHand(t *testing.T) {
	week := func(i int, rate float64) Count {
		return Count{start + weather.Date(100+7*i), start + weather.Date(107+7*i), rate}
	}
	// 5% of 200 is 10: 2 by day 107, and 8 of the next week's 28.
	day, known := NewYear([]Count{week(0, 2), week(1, 28), week(3, 170)}, start).Onset()
	if !known || math.Abs(day-109) > 1e-9 {
		t.Errorf("the onset is %v, %v; want day 109", day, known)
	}
	for name, counts := range map[string][]Count{
		"traps out too late": {week(0, 20), week(1, 28), week(2, 152)},
		"two strays":         {week(0, 0), week(1, 1), week(2, 1)},
		"no counts":          nil,
	} {
		if _, known := NewYear(counts, start).Onset(); known {
			t.Errorf("%s: there is an onset", name)
		}
	}
}

func TestStudentAgreesWithGonum(t *testing.T) {
	chances := Student(150, 6, 5)
	for _, p := range []float64{0.025, 0.1, 0.5, 0.75, 0.975} {
		near(t, "a quantile", chances.Quantile(p), distuv.StudentsT{Mu: 150, Sigma: 6, Nu: 5}.Quantile(p), 0.6)
	}
}

func TestIntervalsHoldAtAnyLengthOfRecord(t *testing.T) {
	const trials = 200
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 3, 15} {
		held := 0
		for range trials {
			var counts []Count
			for ago := n; ago > 0; ago-- {
				counts = append(counts, flightCounts(start.AddYears(-ago), 170+8*random.NormFloat64())...)
			}
			f, _ := New(counts, start, nil).ExpectOnset()
			truth, _ := NewYear(flightCounts(start, 170+8*random.NormFloat64()), start).Onset()
			if f.Chances.Quantile(0.1) <= int(truth) && int(truth) <= f.Chances.Quantile(0.9) {
				held++
			}
		}
		if share := float64(held) / trials; share < 0.72 || share > 0.93 {
			t.Errorf("with %d years the 80%% interval holds %.2f", n, share)
		}
	}
}

// The usual onset is on day 150. Until a flight is over, an early one may be a
// large one and a late one a poor one, so its counts move the date only part of the way.
func TestCountsOverruleTheCalendar(t *testing.T) {
	onset := func(peak float64, weeks int) int {
		f, _ := New(append(years(8, 170), flightCounts(start, peak)[:weeks]...), start, nil).ExpectOnset()
		return f.Chances.Quantile(0.5)
	}
	if early, late := onset(140, 22), onset(200, 25); early < 120 || early > 130 || late < 160 || late > 180 {
		t.Errorf("onsets on days 120 and 180 are put on days %d and %d", early, late)
	}
	near(t, "the onset of a late year that is over", onset(200, 40), 200-1.645*12, 1.5)
}

func TestPeakIsThatOfTheNextFlight(t *testing.T) {
	for today, want := range map[int]float64{20: 140, 130: 140, 160: 215, 260: 215} {
		f, known := New(append(years(5, 140, 215), flightCounts(start, 140, 215)[:today/7]...), start, nil).ExpectPeak(start + weather.Date(today))
		if !known {
			t.Fatalf("no peak on day %d", today)
		}
		near(t, "the peak", f.Chances.Quantile(0.5), want, 2)
	}
}

// Spring comes up to 20 days early or late. One species follows it, and one does not.
func TestWarmthIsLearnedSpeciesBySpecies(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var days []weather.Day
	var follower, migrant []Count
	spring := func(year weather.Date, late float64, through int) {
		for day := range through {
			warm := 0.0
			if float64(day) > 90+late {
				warm = 10
			}
			days = append(days, weather.Day{Date: year + weather.Date(day), Min: warm, Max: warm})
		}
	}
	for ago := 15; ago > 0; ago-- {
		year, late := start.AddYears(-ago), 40*random.Float64()-20
		spring(year, late, 366)
		follower = append(follower, flightCounts(year, 170+late)...)
		migrant = append(migrant, flightCounts(year, 170)...)
	}
	spring(start, -20, 110)
	warmth := weather.NewStation("here", days).Series(weather.MeanTemperature{})
	f, _ := New(follower, start, warmth).ExpectOnset()
	near(t, "the follower's onset", f.Chances.Quantile(0.5), 150-1.645*12, 2.5)
	f, _ = New(migrant, start, warmth).ExpectOnset()
	near(t, "the migrant's onset", f.Chances.Quantile(0.5), 170-1.645*12, 2.5)
}

func TestFirstMonth(t *testing.T) {
	var even []Count
	for date := start; date < start+728; date += 7 {
		even = append(even, Count{date, date + 7, 3})
	}
	for name, c := range map[string]struct {
		counts   []Count
		southern bool
		month    time.Month
		seasonal bool
	}{
		"a northern summer":          {years(3, 180), false, time.January, true},
		"a summer over the new year": {years(3, 20, 340), false, time.July, true},
		"a southern spring":          {years(3, 280), true, time.July, true},
		"no season":                  {even, false, time.January, false},
	} {
		if month, seasonal := FirstMonth(c.counts, c.southern); month != c.month || seasonal != c.seasonal {
			t.Errorf("%s: the year begins in %v, seasonal %v", name, month, seasonal)
		}
	}
}

func TestAPeakIsNotBeforeTheOnset(t *testing.T) {
	s := New(years(5, 140, 215), start, nil)
	first, _ := s.ExpectPeak(start)
	onset, _ := s.ExpectOnset()
	near(t, "a peak after the onset", s.AfterOnset(first, onset).Chances.Quantile(0.5), 140, 2)

	onset.Chances = Student(150, 2, 10)
	late := s.AfterOnset(first, onset).Chances
	for _, p := range []float64{0.025, 0.5, 0.975} {
		if late.Quantile(p) < onset.Chances.Quantile(p) {
			t.Errorf("at %v the peak is day %d and the onset day %d", p, late.Quantile(p), onset.Chances.Quantile(p))
		}
	}
	near(t, "the peak of a late flight", late.Quantile(0.5), 150, 1)

	first, _ = s.ExpectPeak(start)
	onset.Usual = 150
	near(t, "the peak after a flight too small to start the season", s.AfterOnset(first, onset).Chances.Quantile(0.5), 215, 2)
}
