package online

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

// firstPeriod is a week of 2008.
const firstPeriod = 2000

func testModel(t testing.TB, changes ...func(*config.Config)) *Model {
	t.Helper()
	cfg := config.Default()
	for _, change := range changes {
		change(&cfg)
	}
	m, err := NewModel(cfg)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func withLeads(n int) func(*config.Config) { return func(c *config.Config) { c.Leads = n } }

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func poisson(random *rand.Rand, mean float64) float64 {
	return distuv.Poisson{Lambda: mean, Src: random}.Rand()
}

func speciesName(i int) string { return fmt.Sprintf("species %03d", i) }

// weeks returns periods with a column of counts for each species. NaN is not counted.
func weeks(columns ...[]float64) []ingest.Observation {
	periods := make([]ingest.Observation, len(columns[0]))
	for t := range periods {
		periods[t].Period = firstPeriod + t
		for i, column := range columns {
			if !math.IsNaN(column[t]) {
				periods[t].Catches = append(periods[t].Catches, ingest.Catch{Species: speciesName(i), Count: column[t], Effort: 1})
			}
		}
	}
	return periods
}

func generate(n int, at func(t int) float64) []float64 {
	column := make([]float64, n)
	for t := range column {
		column[t] = at(t)
	}
	return column
}

// population is weekly Poisson counts whose log mean is a level, a yearly wave and an AR(1).
type population struct{ level, amplitude, persistence, noise float64 }

var typical = population{level: 4, amplitude: 1, persistence: 0.6, noise: 0.3}

func (p population) season(t int) float64 {
	return p.level + p.amplitude*math.Sin(2*math.Pi*float64(t)/52.1775)
}

func (p population) counts(random *rand.Rand, n int) []float64 {
	var x float64
	return generate(n, func(t int) float64 {
		x = p.persistence*x + p.noise*random.NormFloat64()
		return poisson(random, math.Exp(p.season(t)+x))
	})
}

func fold(m *Model, periods []ingest.Observation) *Site {
	s := m.NewSite("north")
	for _, o := range periods {
		s.Observe(o)
	}
	return s
}

// checked returns the site's forecast, having tested what every message promises.
func checked(t testing.TB, s *Site) *Forecast {
	t.Helper()
	f := s.Forecast("")
	usable := func(x float64) bool { return x >= 0 && x <= 1e100 }
	for _, p := range f.Forecasts {
		lower, upper := p.Median, p.Median
		ok := usable(p.Median) && usable(p.Mean) && (p.Exceedance == nil || *p.Exceedance >= 0 && *p.Exceedance <= 1)
		for _, i := range p.Intervals {
			ok = ok && usable(i.Lower) && usable(i.Upper) && i.Lower <= lower && i.Upper >= upper
			lower, upper = i.Lower, i.Upper
		}
		if !ok {
			t.Fatalf("after %d periods, not finite, negative or not nested: %+v", f.Model.Periods, p)
		}
		if least := leastMean(p); p.Mean < least*(1-1e-9) {
			t.Fatalf("after %d periods, the intervals imply a mean of at least %g: %+v", f.Model.Periods, least, p)
		}
	}
	return f
}

// leastMean integrates, from below, the quantiles that a prediction publishes.
func leastMean(p Prediction) (mean float64) {
	quantiles := map[float64]float64{0.5: p.Median}
	for _, i := range p.Intervals {
		quantiles[(1-i.Level)/2], quantiles[(1+i.Level)/2] = i.Lower, i.Upper
	}
	var below float64
	for _, probability := range slices.Sorted(maps.Keys(quantiles)) {
		mean += (1 - probability) * (quantiles[probability] - below)
		below = quantiles[probability]
	}
	return mean
}

func widest(p Prediction) Interval { return p.Intervals[len(p.Intervals)-1] }

// scores sums, on ln(1 + rate), how forecasts of one species at one lead fared.
type scores struct {
	cases, loss, means, rates float64
	covered                   [3]float64
}

func (s *scores) add(p Prediction, rate float64) {
	loss := func(probability, quantile float64) float64 {
		miss := math.Log1p(rate) - math.Log1p(quantile)
		return 2 * max(probability*miss, (probability-1)*miss) / 7
	}
	s.cases, s.loss, s.means, s.rates = s.cases+1, s.loss+loss(0.5, p.Median), s.means+p.Mean, s.rates+rate
	for k, i := range p.Intervals {
		s.loss += loss((1-i.Level)/2, i.Lower) + loss((1+i.Level)/2, i.Upper)
		if i.Lower <= rate && rate <= i.Upper {
			s.covered[k]++
		}
	}
}

func (s *scores) wis() float64 { return s.loss / s.cases }

// replay adds the forecasts of a species at a lead, from each origin after the
// first skip. Every period must be there, with every species or none.
func (s *scores) replay(m *Model, periods []ingest.Observation, species, lead, skip int) *Site {
	site := m.NewSite("north")
	for t, o := range periods {
		site.Observe(o)
		if t >= skip && t+lead < len(periods) && len(o.Catches) > 0 && len(periods[t+lead].Catches) > 0 {
			s.add(site.Forecast("").Forecasts[species*m.inner().Config().Leads+lead-1], periods[t+lead].Catches[species].Rate())
		}
	}
	return site
}

// coefficient returns the effect of a series at a lag in a species' equation,
// for a unit of an input as reported.
func coefficient(s *Site, species, name string, lag int) float64 {
	for _, e := range s.inner().Effects(species) {
		if e.Of == name && e.Lag == lag {
			return e.Coefficient
		}
	}
	return 0
}

func within(t testing.TB, what string, got, least, most float64) {
	t.Helper()
	t.Logf("%s: %.4g", what, got)
	if !(got >= least && got <= most) {
		t.Errorf("%s is %.6g, want %g to %g", what, got, least, most)
	}
}
