package online

import (
	"fmt"
	"math"
	"testing"

	"github.com/forecastd/forecastd/ingest"
)

// community returns weekly counts of species that each depend on the next.
func community(species, n int) []ingest.Observation {
	random := seeded(1)
	columns, x := make([][]float64, species), make([]float64, species)
	for t := range n {
		for i := range x {
			x[i] = 0.5*x[i] + 0.3*x[(i+1)%species] + 0.3*random.NormFloat64()
			columns[i] = append(columns[i], poisson(random, 10*math.Exp(typical.season(t)+x[i])))
		}
	}
	return weeks(columns...)
}

// replaying times a step over periods 60 to 520 of a site, again and again.
func replaying(b *testing.B, periods []ingest.Observation, step func(*Site, ingest.Observation)) {
	start := fold(testModel(b), periods[:60])
	s, next := start.Clone(), 60
	b.ReportAllocs()
	for b.Loop() {
		if next == len(periods) {
			s, next = start.Clone(), 60
		}
		step(s, periods[next])
		next++
	}
}

// BenchmarkUpdate is what backtest does for a period: refit, order choice, alert
// rules, and the message with 8 leads. bench/statsmodels_update.py is its peer.
func BenchmarkUpdate(b *testing.B) {
	for _, species := range []int{3, 12, 300} {
		b.Run(fmt.Sprint(species, "species"), func(b *testing.B) {
			replaying(b, community(species, 520), func(s *Site, o ingest.Observation) {
				s.Observe(o)
				s.Forecast("")
			})
		})
	}
}

func BenchmarkObserve(b *testing.B) {
	b.Run("3species", func(b *testing.B) { replaying(b, community(3, 520), (*Site).Observe) })
	b.Run("11covariates", func(b *testing.B) { replaying(b, driven(seeded(1), 520, 2, 10, 0.15), (*Site).Observe) })
}

// BenchmarkSite times the daemon's other calls, after a short and a long history.
func BenchmarkSite(b *testing.B) {
	for _, n := range []int{100, 10_000} {
		m, periods := testModel(b), community(3, n+1)
		s := fold(m, periods[:n])
		f := s.Forecast("")
		state, _ := s.AppendBinary(nil)
		var buffer []byte
		for _, call := range []struct {
			name string
			run  func()
		}{
			{"Clone", func() { s.Clone() }},
			{"CloneObserve", func() { s.Clone().Observe(periods[n]) }},
			{"Forecast", func() { s.Forecast("") }},
			{"AppendJSON", func() { buffer = f.AppendJSON(buffer[:0]) }},
			{"AppendBinary", func() { buffer, _ = s.AppendBinary(buffer[:0]) }},
			{"DecodeSite", func() { _, _ = m.DecodeSite("north", state) }},
		} {
			b.Run(fmt.Sprint(call.name, "/", n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					call.run()
				}
				b.ReportMetric(float64(len(state)), "B/state")
			})
		}
	}
}
