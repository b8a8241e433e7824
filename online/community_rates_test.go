package online

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

var (
	communitySites = flag.Int("community-sites", 30, "simulated sites for each case of TestCommunityMeasures")
	communitySeed  = flag.Uint64("community-seed", 0, "the first of their seeds")
)

// assembly is a site of like populations, whose noise has a correlation of shared.
type assembly struct {
	population
	species, weeks int
	shared         float64
}

func (a assembly) forecast(m *Model, seed uint64) *Forecast {
	random := seeded(seed)
	columns, x := make([][]float64, a.species), make([]float64, a.species)
	for t := -50; t < a.weeks; t++ {
		common := math.Sqrt(a.shared) * random.NormFloat64()
		for i := range x {
			x[i] = a.persistence*x[i] + a.noise*(common+math.Sqrt(1-a.shared)*random.NormFloat64())
			if t >= 0 {
				columns[i] = append(columns[i], poisson(random, math.Exp(a.season(t)+x[i])))
			}
		}
	}
	return fold(m, weeks(columns...)).Forecast("")
}

// reading is what the messages of many sites said of one measure.
type reading []float64

func (r reading) String() string {
	return fmt.Sprintf("%.2f ± %.2f at %d sites", stat.Mean(r, nil), stat.StdDev(r, nil), len(r))
}

// check wants the measure at most sites with a mean near the truth or,
// with no tolerance, at hardly any.
func (r reading) check(t *testing.T, name string, truth, tolerance float64) {
	t.Helper()
	share := float64(len(r)) / float64(*communitySites)
	switch {
	case tolerance == 0 && share > 0.2:
		t.Errorf("%s is %v, want it left out", name, r)
	case tolerance > 0 && (share < 0.6 || math.Abs(stat.Mean(r, nil)-truth) > tolerance):
		t.Errorf("%s is %v, want %v within %v", name, r, truth, tolerance)
	}
}

func TestCommunityMeasures(t *testing.T) {
	m := testModel(t, withLeads(1))
	for name, c := range map[string]struct {
		assembly
		// The tolerances of the mean radius and the mean r.
		radius, r float64
	}{
		"white noise":           {assembly{population{4, 0, 0, 0.5}, 12, 40, 0}, 0.2, 0.1},
		"white noise, 2 years":  {assembly{population{3, 1, 0, 0.5}, 12, 104, 0}, 0.3, 0.1},
		"white noise, counts 1": {assembly{population{0, 0, 0, 0.8}, 3, 260, 0}, 0.2, 0.1},
		"counting noise alone":  {assembly{population{2, 0, 0, 0}, 3, 156, 0}, 0, 0},
		"a first year":          {assembly{population{4, 0, 0.6, 0.4}, 3, 40, 0}, 0, 0},
		"a first season":        {assembly{population{3, 2, 0.4, 0.3}, 3, 52, 0}, 0, 0},
		"empty winters":         {assembly{population{0, 4, 0.4, 0.5}, 3, 260, 0}, 0.12, 0.1},
		"moderate":              {assembly{population{3, 1, 0.6, 0.3}, 3, 260, 0.3}, 0.1, 0.08},
		"persistent":            {assembly{population{4, 1, 0.9, 0.3}, 3, 260, 0}, 0.04, 0.15},
		"persistent, two years": {assembly{population{4, 1, 0.9, 0.3}, 3, 104, 0}, 0.07, 0.2},
		"persistent, counts 5":  {assembly{population{1.6, 1, 0.9, 0.2}, 3, 260, 0}, 0.15, 0.2},
		"coherent, counts 1":    {assembly{population{0, 0, 0.5, 0.6}, 3, 260, 0.5}, 0.22, 0.1},
	} {
		t.Run(name, func(t *testing.T) {
			var radii, correlations, widths reading
			held := 0
			for site := range uint64(*communitySites) {
				f := c.forecast(m, *communitySeed+site)
				if s := f.Stability; s != nil {
					radii = append(radii, s.SpectralRadius)
					i := s.SpectralRadiusInterval
					widths = append(widths, i.Upper-i.Lower)
					if i.Lower <= c.persistence && c.persistence <= i.Upper {
						held++
					}
				}
				if f.Coherence != nil {
					correlations = append(correlations, f.Coherence.R)
				}
			}
			t.Logf("radius %v (true %v), held by %d intervals of width %.2f; r %v (true %v)", radii, c.persistence, held, stat.Mean(widths, nil), correlations, c.shared)
			radii.check(t, "the radius", c.persistence, c.radius)
			correlations.check(t, "r", c.shared, c.r)
			if c.radius > 0 && float64(held) < 0.8*float64(len(radii)) {
				t.Errorf("%d of %d intervals held the radius", held, len(radii))
			}
		})
	}
}
