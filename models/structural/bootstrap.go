package structural

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// leastResamples is the fewest fitted resamples worth a standard error.
const leastResamples = 20

// bootstrap fills in m's errors. It draws runs of n^⅓ successive rows, around
// the end if need be, because neighbouring periods are not independent.
func (t *table) bootstrap(m *Model, options Options) {
	random := rand.New(rand.NewPCG(options.Seed, 0))
	n := len(t.rows)
	estimates := m.estimates()
	run := int(math.Ceil(math.Cbrt(float64(n))))
	draws := make([][]float64, len(estimates))
	rows := make([][]float64, n)
	for range options.Resamples {
		first := 0
		for i := range rows {
			if i%run == 0 {
				first = random.IntN(n)
			}
			rows[i] = t.rows[(first+i%run)%n]
		}
		if fitted, err := t.fit(rows, t.lags); err == nil {
			for k, e := range t.describe(fitted).estimates() {
				draws[k] = append(draws[k], e.Value)
			}
		}
	}
	if len(draws[0]) < leastResamples {
		return
	}
	m.Resamples = len(draws[0])
	for k, e := range estimates {
		slices.Sort(draws[k])
		e.StdErr = stat.StdDev(draws[k], nil)
		e.Lower = stat.Quantile(0.025, stat.Empirical, draws[k], nil)
		e.Upper = stat.Quantile(0.975, stat.Empirical, draws[k], nil)
	}
}

// estimates lists all of m's, in an order that is the same for every resample.
func (m *Model) estimates() []*Estimate {
	all := []*Estimate{&m.Noise.Weather, &m.Noise.Density, &m.Noise.Growth}
	for i := range m.Paths {
		all = append(all, &m.Paths[i].Estimate)
	}
	for i := range m.Effects {
		all = append(all, &m.Effects[i].Direct, &m.Effects[i].Indirect, &m.Effects[i].Total)
	}
	return all
}
