package sim

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/models"
)

func weekly(t *testing.T) ingest.Calendar {
	t.Helper()
	cal, err := ingest.NewCalendar(config.Default())
	if err != nil {
		t.Fatal(err)
	}
	return cal
}

// observe runs a process that has one trap.
func observe(p Process, periods int) []ingest.Observation {
	all := make([]ingest.Observation, periods)
	for period := range all {
		all[period].Period = period
		for _, r := range p(period) {
			for _, c := range r.Counts {
				all[period].Catches = append(all[period].Catches, ingest.Catch{Species: c.Name, Count: c.Value, Effort: r.Effort})
			}
		}
	}
	return all
}

// requireFlies fits a process of the flies and compares that with Poole's model.
func requireFlies(t *testing.T, p Process, order int, tolerance float64) {
	t.Helper()
	const periods = 20_000
	x := mat.NewDense(periods, len(flies), nil)
	for period, o := range observe(p, periods) {
		for _, c := range o.Catches {
			x.Set(period, slices.Index(flies[:], c.Species), math.Log1p(c.Rate()))
		}
	}
	fits, err := models.Whittle(models.Autocovariances(x, order))
	if err != nil {
		t.Fatal(err)
	}
	for lag, want := range flyModel(order).Coefficients {
		if got := fits[order].Coefficients[lag]; !mat.EqualApprox(got, want, tolerance) {
			t.Errorf("lag %d of %d:\n%.3f", lag+1, order, mat.Formatted(got))
		}
	}
	if got := fits[order].Innovation; !mat.EqualApprox(got, flyModel(order).Innovation, 0.01) {
		t.Errorf("innovation at order %d:\n%.3f", order, mat.Formatted(got))
	}
	for i, want := range flyMeans {
		if got := stat.Mean(mat.Col(nil, i, x), nil); math.Abs(got-want) > 0.05 {
			t.Errorf("%s has the mean %.3f, want %v", flies[i], got, want)
		}
	}
}

func TestDrosophilaGivesThePapersMatricesBack(t *testing.T) {
	for order, tolerance := range map[int]float64{1: 0.02, 4: 0.08} {
		p, err := Drosophila(order, Stream(1, 0))
		if err != nil {
			t.Fatal(err)
		}
		requireFlies(t, p, order, tolerance)
	}
}

func TestDrosophilaOfOrder4IsStable(t *testing.T) {
	companion := mat.NewDense(12, 12, nil)
	for lag, a := range flyModel(4).Coefficients {
		companion.Slice(0, 3, 3*lag, 3*lag+3).(*mat.Dense).Copy(a)
	}
	for i := range 9 {
		companion.Set(i+3, i, 1)
	}
	if got := models.SpectralRadius(companion.RawMatrix().Data, 12); math.Abs(got-0.936) > 0.001 {
		t.Errorf("radius %v, want 0.936", got)
	}
}

func TestFittedKeepsTheDynamics(t *testing.T) {
	p, err := Drosophila(1, Stream(1, 0))
	if err != nil {
		t.Fatal(err)
	}
	f, err := Fit(weekly(t), observe(p, 3000), func(string, int) float64 { return 2 })
	if err != nil {
		t.Fatal(err)
	}
	requireFlies(t, f.Start(Stream(2, 0)), 1, 0.06)
}

func TestFittedKeepsGapsZerosAndWholeCounts(t *testing.T) {
	cal, random := weekly(t), Stream(1, 0)
	var periods []ingest.Observation
	for period := range 300 {
		if month := cal.Start(period).Month(); month >= 5 && month <= 9 {
			count := float64(random.IntN(30))
			periods = append(periods, ingest.Observation{Period: period, Catches: []ingest.Catch{
				{Species: "absent", Effort: 7}, {Species: "moth", Count: count, Effort: 7}, {Species: "twin", Count: count, Effort: 7},
			}})
		}
	}
	norm := func(species string, _ int) float64 { return map[string]float64{"moth": 2, "twin": 2}[species] }
	f, err := Fit(cal, periods, norm)
	if err != nil {
		t.Fatal(err)
	}
	var moths []float64
	for _, o := range observe(f.Start(random), 2000) {
		for _, c := range o.Catches {
			month := cal.Start(o.Period).Month()
			if month < 4 || month > 10 || c.Effort != 7 || c.Count != math.Round(c.Count) || c.Species == "absent" && c.Count != 0 {
				t.Fatalf("%+v in %s", c, month)
			}
			if c.Species == "moth" {
				moths = append(moths, c.Count)
			}
		}
	}
	if mean := stat.Mean(moths, nil); len(moths) < 750 || math.Abs(mean-14.5) > 2 {
		t.Errorf("%d counts with the mean %.1f, want about 840 and 14.5", len(moths), mean)
	}
	if _, err := Fit(cal, periods[:5], norm); err == nil || !strings.Contains(err.Error(), "12 periods") {
		t.Errorf("five periods gave %v", err)
	}
}
