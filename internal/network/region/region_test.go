package region_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/model/params"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/region"
	"github.com/forecastd/forecastd/online"
)

const moth = "Cydia pomonella"

var network = func() *model.Model {
	m, err := model.New(config.Default(), params.Default())
	if err != nil {
		panic(err)
	}
	return m
}()

func week(year int, month time.Month, day int) int {
	return network.Calendar().Period(ingest.LocalTime(time.Date(year, month, day, 0, 0, 0, 0, time.UTC)))
}

// A flight is counted from May to September, and peaks at a height on a day of the year.
type flight struct{ height, day float64 }

var usual = flight{height: 60, day: 190}

func (f flight) years(seed uint64, from, to int) (periods []ingest.Observation) {
	random := rand.New(rand.NewPCG(seed, 1))
	for year := from; year <= to; year++ {
		size := f.height * math.Exp(0.3*random.NormFloat64())
		for period := week(year, time.May, 4); period <= week(year, time.September, 25); period++ {
			away := (float64(network.Calendar().Start(period).YearDay()) - f.day) / 16
			mean := 0.1 + size*math.Exp(0.3*random.NormFloat64()-away*away/2)
			count := distuv.Poisson{Lambda: mean, Src: random}.Rand()
			periods = append(periods, ingest.Observation{Period: period, Catches: []ingest.Catch{{Species: moth, Count: count, Effort: 1}}})
		}
	}
	return periods
}

// valley returns a region of five sites, counted from 2015 through a year.
func valley(through int) *model.Region {
	return network.NewRegion(fmt.Sprint(through), func() (sites [][]ingest.Observation) {
		for seed := range uint64(5) {
			sites = append(sites, usual.years(seed, 2015, through))
		}
		return sites
	})
}

func newSite(r *model.Region) *online.Site {
	return (*online.Site)(network.ForSite(model.Setup{Region: r}).NewSite("new"))
}

// meanError returns that of the median four weeks ahead, on ln(1 + rate), in one year of ten sites that began in 2020.
func meanError(r *model.Region, f flight, year int) float64 {
	var sum, cases float64
	for seed := range uint64(10) {
		site, periods := newSite(r), f.years(100+seed, 2020, year)
		for i, o := range periods[:len(periods)-4] {
			site.Observe(o)
			if target := periods[i+4]; target.Period == o.Period+4 && o.Period > week(year, time.January, 1) {
				sum += math.Abs(math.Log1p(site.Predictions(4, 1)[0].Median) - math.Log1p(target.Catches[0].Count))
				cases++
			}
		}
	}
	return sum / cases
}

func TestANewSiteGainsFromItsRegionAndOneThatDiffersOutgrowsIt(t *testing.T) {
	r := valley(2019)
	for _, c := range []struct {
		name string
		own  flight
		year int
		most float64
	}{
		{"like its region", usual, 2020, 0.4},
		{"twenty times as high", flight{1200, 190}, 2020, 0.6},
		{"where the species is rare", flight{1, 190}, 2021, 1.1},
		{"seven weeks late", flight{60, 240}, 2021, 1.1},
		{"seven weeks late", flight{60, 240}, 2023, 1.1},
	} {
		ratio := meanError(r, c.own, c.year) / meanError(nil, c.own, c.year)
		t.Logf("a site %s, in %d: %.2f of its error alone", c.name, c.year, ratio)
		if !(ratio <= c.most) {
			t.Errorf("that is over %g", c.most)
		}
	}
}

func TestNoForecastSeesItsRegionsOwnYearOrALaterOne(t *testing.T) {
	before, after, none := newSite(valley(2019)), newSite(valley(2023)), newSite(valley(2018))
	for _, o := range usual.years(9, 2020, 2020) {
		for _, site := range []*online.Site{before, after, none} {
			site.Observe(o)
		}
		if !reflect.DeepEqual(before.Forecast(""), after.Forecast("")) {
			t.Fatalf("later years moved the forecast from period %d", o.Period)
		}
	}
	if before.Forecast("").ID == none.Forecast("").ID {
		t.Error("the year before moved nothing")
	}
}

func TestWhatTheRegionHasCountedIsInSeason(t *testing.T) {
	for r, want := range map[*model.Region]int{nil: 4, valley(2019): 21} {
		site := newSite(r)
		site.Observe(usual.years(9, 2020, 2020)[0])
		if got := slices.IndexFunc(site.Predictions(1, 40), online.Prediction.OutOfSeason); got < want-1 || got > want+1 {
			t.Errorf("%d weeks from early May are in season, want %d", got, want)
		}
	}
}

func TestASiteWithNoCountIsForecastFromItsRegion(t *testing.T) {
	march := week(2020, time.March, 2)
	for _, r := range []*model.Region{nil, valley(2019)} {
		if standIn, _ := (*model.Site)(newSite(r)).StandIn(week(2015, time.July, 1)); standIn != nil {
			t.Error("a forecast was made from no finished year")
		}
	}
	standIn, origin := (*model.Site)(newSite(valley(2019))).StandIn(march)
	predictions := (*online.Site)(standIn).Predictions(march-origin, 30)
	if first := predictions[0]; !first.OutOfSeason() || first.Median > 0 {
		t.Errorf("March is forecast as %+v", first)
	}
	peak := predictions[week(2020, time.July, 8)-march]
	if half := peak.Intervals[0]; peak.OutOfSeason() || peak.Median < 25 || peak.Median > 90 || half.Lower > 50 || half.Upper < 50 {
		t.Errorf("a peak of about 60 is forecast as %+v", peak)
	}
}

func TestYearsComeThroughAMessage(t *testing.T) {
	step := config.Default().Step
	periods := append([]ingest.Observation{
		{Period: -3, Catches: []ingest.Catch{{Species: "Aedes", Count: 0.25, Effort: 3.5}, {Species: moth, Count: 1 << 22, Effort: 7}}},
	}, usual.years(1, 2020, 2021)...)
	sent := region.YearsOf(step, periods)
	got := region.Finished.Fold(region.Years{}, []facts.Message{{Payload: sent.Message()}})
	if got.Sum() != sent.Sum() || !reflect.DeepEqual(got.Periods(step), periods) {
		t.Errorf("got %v, want %v", got.Periods(step), periods)
	}
	if other := got.Periods(config.Step{N: 1, Unit: "mo"}); other != nil {
		t.Errorf("weeks were read as months: %v", other)
	}
	if emptied := region.Finished.Fold(got, []facts.Message{{Payload: region.Years{}.Message()}}); emptied.Sum() != 0 {
		t.Error("years that were withdrawn are still held")
	}
}

func TestAHugeSiteLendsItsLatestYears(t *testing.T) {
	step := config.Default().Step
	periods := make([]ingest.Observation, 100_000)
	for i := range periods {
		periods[i] = ingest.Observation{Period: i, Catches: []ingest.Catch{{Species: moth, Count: 0.5, Effort: 0.5}}}
	}
	years := region.YearsOf(step, periods)
	kept := years.Periods(step)
	if len(years.Message()) > facts.PayloadBytes || len(kept) < 40_000 || kept[len(kept)-1].Period != len(periods)-1 {
		t.Errorf("%d periods were kept, in %d bytes", len(kept), len(years.Message()))
	}
}

func TestABorrowerIsTheSameAfterBeingStoredOrCloned(t *testing.T) {
	m := (*online.Model)(network.ForSite(model.Setup{Region: valley(2019)}))
	kept, stored := m.NewSite("new"), m.NewSite("new")
	// This one gives its loan up on the way.
	for _, o := range (flight{60, 240}).years(9, 2020, 2021) {
		kept.Clone().Observe(o)
		kept.Observe(o)
		stored.Observe(o)
		data, err := stored.AppendBinary(nil)
		if err == nil {
			stored, err = m.DecodeSite("new", data)
		}
		if err != nil || !reflect.DeepEqual(kept.Forecast(""), stored.Forecast("")) {
			t.Fatalf("the forecasts from period %d differ: %v", o.Period, err)
		}
	}
}
