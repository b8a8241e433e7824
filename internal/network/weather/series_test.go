package weather

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// steady returns days with the same minimum and maximum, given by the date.
func steady(first, last Date, temperature func(Date) float64) []Day {
	var days []Day
	for date := first; date <= last; date++ {
		days = append(days, Day{date, temperature(date), temperature(date), math.NaN()})
	}
	return days
}

// warming has 10 °C throughout 2020, 20 in 2021, 30 in 2022 and 40 in 2023.
func warming(last Date) []Day {
	return steady(NewDate(2020, 1, 1), last, func(d Date) float64 { return float64(10 * (d.Year() - 2019)) })
}

func without(days []Day, first, last Date) []Day {
	return slices.DeleteFunc(days, func(d Day) bool { return d.Date >= first && d.Date <= last })
}

func meanSeries(days []Day) *Series { return NewStation("s", days).Series(MeanTemperature{}) }

func TestGapTakesTheNormalOfEarlierReadings(t *testing.T) {
	gap := NewDate(2022, 6, 15)
	series := meanSeries(without(warming(NewDate(2023, 12, 31)), gap, gap))
	// Fifteen days each of 2020 and 2021, and the week before; nothing later.
	normal := (15*10 + 15*20 + 7*30) / 37.0
	got := series.Sum(gap-1, gap+1)
	if math.Abs(got.Value-(60+normal)) > 1e-9 || got.Read != 2 || got.Filled != 1 || got.Missing != 0 {
		t.Errorf("got %+v, want %v with one day filled", got, 60+normal)
	}
}

func TestWhatCannotBeFilledIsMissing(t *testing.T) {
	june := NewDate(2020, 6, 1)
	series := meanSeries(without(warming(NewDate(2020, 12, 31)), june, june+29))
	if got, want := series.Sum(june, june+29), (Sum{Value: 70, Filled: 7, Missing: 23}); got != want {
		t.Errorf("a month's gap in the first year: got %+v, want %+v", got, want)
	}
	if got := series.Sum(NewDate(2019, 12, 22), NewDate(2020, 1, 1)); got != (Sum{Value: 10, Read: 1, Missing: 10}) || got.Sound() {
		t.Errorf("days before the station's first: got %+v", got)
	}
	if got := series.Sum(NewDate(2021, 3, 1), NewDate(2021, 3, 2)); got != (Sum{Value: 20, Filled: 2}) {
		t.Errorf("days after the station's last: got %+v", got)
	}
}

func TestLastYearAndUsual(t *testing.T) {
	first, last := NewDate(2023, 4, 1), NewDate(2023, 4, 10)
	series := meanSeries(without(warming(last), NewDate(2021, 4, 1), NewDate(2021, 4, 5)))
	if sum, known := series.Earlier(first, last, 1); sum != 300 || !known {
		t.Errorf("last year is %v, %v", sum, known)
	}
	// Half of the stretch in 2021 was filled, so that year does not count.
	if mean, years := series.Usual(first, last); math.Abs(mean-200) > 1e-9 || years != 2 {
		t.Errorf("the usual is %v, of %d years", mean, years)
	}
}

func TestReach(t *testing.T) {
	start := NewDate(2023, 4, 1)
	series := meanSeries(warming(start + 9)) // The sum stands at 400.
	for _, c := range []struct {
		name        string
		first, last Date
		target      float64
		want        Arrival
	}{
		{"on the day itself", start, start + 99, 120, Arrival{Known: true, Dates: []Date{start + 2}}},
		{"each year run forward", start, start + 99, 700, Arrival{Dates: []Date{start + 19, start + 24, start + 39}}},
		{"a year too cool", start, start + 30, 700, Arrival{Dates: []Date{start + 19, start + 24}, Never: 1}},
		{"a start still to come", start + 50, start + 99, 60, Arrival{Dates: []Date{start + 51, start + 52, start + 55}}},
		{"a season that is over", start, start + 5, 700, Arrival{Never: 1}},
	} {
		got := series.Reach(c.first, c.last, c.target)
		if got.Known != c.want.Known || got.Never != c.want.Never || !slices.Equal(got.Dates, c.want.Dates) {
			t.Errorf("%s: got %+v, want %+v", c.name, got, c.want)
		}
	}
	young := meanSeries(steady(start, start+9, func(Date) float64 { return 10 }))
	if got := young.Reach(start, start+364, 700); len(got.Dates)+got.Never != 0 {
		t.Errorf("a station with no earlier year gives %+v", got)
	}
}

// morrow is a measure that looks at the next day, as the double sine does.
type morrow struct{}

func (morrow) Of(day, next Day) float64 {
	if next.HasTemperatures() {
		return day.Max + next.Min
	}
	return day.Max
}

// A backtest cuts one station many times, and must see what a file that ended there shows.
func TestCutStationKnowsNothingLater(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	first := NewDate(2020, 1, 1)
	days := steady(first, first+1200, func(Date) float64 { return 30 * random.Float64() })
	for i := range days {
		if random.IntN(4) == 0 {
			days[i] = Day{days[i].Date, math.NaN(), math.NaN(), []float64{1, math.NaN()}[random.IntN(2)]}
		}
	}
	whole := NewStation("s", days)
	for last := first + 5; last < first+1210; last += 7 {
		cut, ended := whole.Through(last), NewStation("s", without(slices.Clone(days), last+1, first+1200))
		got, want := cut.Series(morrow{}).Sum(first, last+30), ended.Series(morrow{}).Sum(first, last+30)
		if got != want || whole.Digest(last) != ended.Digest(last+100) {
			t.Fatalf("cut at %s: got %+v, want %+v, or the digests differ", last, got, want)
		}
	}
	changed := whole.With("s", []Report{{Day{Date: first + 600, Rain: 9}, RainField}})
	if changed.Digest(first+599) != whole.Digest(first+599) || changed.Digest(first+600) == whole.Digest(first+600) {
		t.Error("a change must alter the digests from its day on, and no others")
	}
	if whole.Through(first-1) != nil {
		t.Error("a station cut before its first day has weather")
	}
}

func TestHemisphere(t *testing.T) {
	for warmest, want := range map[time.Month]bool{time.January: true, time.July: false, time.April: false} {
		peak := NewDate(2020, warmest, 15)
		days := steady(peak, peak+400, func(d Date) float64 { return 10 * math.Cos(2*math.Pi*float64(d-peak)/365) })
		if got := NewStation("s", days).Southern(); got != want {
			t.Errorf("warmest in %s: southern is %v", warmest, got)
		}
	}
}
