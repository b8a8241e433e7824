package replay

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/online"
)

// A wetland has ten years of weather, and weekly counts that rise by so many logs
// for each √mm of the daily rain three to six weeks before.
type wetland struct {
	*Network
	station *weather.Station
	periods []ingest.Observation
}

func newWetland(t *testing.T, response float64) wetland {
	network, err := NewNetwork(config.Default())
	if err != nil {
		t.Fatal(err)
	}
	w := wetland{Network: network}
	random := rand.New(rand.NewPCG(1, 2))
	var days []weather.Day
	wetness := []float64{0, 0, 0, 0, 0, 0}
	for period := 2000; period < 2520; period++ {
		rain, warmth := 4*random.ExpFloat64(), 15+3*random.NormFloat64()
		for ago := range weather.Date(7) {
			days = append(days, weather.Day{Date: LastDay(&network.Calendar, period) - ago, Min: warmth - 5, Max: warmth + 5, Rain: rain})
		}
		wetness = append(wetness, math.Sqrt(rain))
		logRate := 3 + 0.2*random.NormFloat64()
		for _, wet := range wetness[len(wetness)-7:][:4] {
			logRate += response * wet / 4
		}
		count := distuv.Poisson{Lambda: math.Exp(logRate), Src: random}.Rand()
		w.periods = append(w.periods, ingest.Observation{Period: period, Catches: []ingest.Catch{{Species: "Aedes", Count: count, Effort: 1}}})
	}
	w.station = weather.NewStation("marsh", days)
	return w
}

// meanError returns that of the median three weeks ahead, in logs, after three years.
func (w wetland) meanError(station *weather.Station) float64 {
	site := w.Model.NewSite("marsh")
	var sum, cases float64
	for i, o := range w.periods[:len(w.periods)-3] {
		Observe(site, station, o)
		if i >= 156 {
			sum += math.Abs(math.Log1p(site.Predictions(3, 1)[0].Median) - math.Log1p(w.periods[i+3].Catches[0].Count))
			cases++
		}
	}
	return sum / cases
}

func TestWeatherPaysWhereItActsAndCostsLittleWhereItDoesNot(t *testing.T) {
	for response, most := range map[float64]float64{1.2: 0.7, 0: 1.03} {
		w := newWetland(t, response)
		if ratio := w.meanError(w.station) / w.meanError(nil); !(ratio <= most) {
			t.Errorf("with a response of %g, weather leaves %.3f of the error, want at most %g", response, ratio, most)
		}
	}
}

func TestAFoldSeesNoLaterWeatherAndKeepsWhatItSawWhenStored(t *testing.T) {
	w := newWetland(t, 1)
	whole, cut := w.Model.NewSite("marsh"), w.Model.NewSite("marsh")
	for _, o := range w.periods[:120] {
		Observe(whole, w.station, o)
		Observe(cut, w.station.Through(LastDay(&w.Calendar, o.Period)), o)
		cut = w.stored(t, cut)
		if !reflect.DeepEqual(whole.Forecast(""), cut.Forecast("")) {
			t.Fatalf("the forecasts from period %d differ", o.Period)
		}
	}
}

func (w wetland) stored(t *testing.T, site *online.Site) *online.Site {
	data, err := site.AppendBinary(nil)
	if err == nil {
		site, err = w.Model.DecodeSite("marsh", data)
	}
	if err != nil {
		t.Fatal(err)
	}
	return site
}
