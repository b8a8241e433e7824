package report

import (
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/study/analysis"
)

func explainedFigure(species string, i int, m *analysis.MAR) *figure {
	return &figure{Title: species, x: "order", y: "% of variance explained", Keys: []key{{"joint model", green}, {"alone", grey}}, draw: func(c chart) {
		orders := each(m.Orders, func(o analysis.MAROrder) float64 { return float64(o.Order) })
		alone := each(m.Orders, func(o analysis.MAROrder) float64 { return 100 * o.Alone[i] })
		joint := each(m.Orders, func(o analysis.MAROrder) float64 { return 100 * o.Explained[i] })
		c.line(orders, alone, grey, 1.2)
		c.line(orders, joint, green, 1.2)
		c.dots(orders[m.Order:m.Order+1], joint[m.Order:m.Order+1], green, 3)
		c.X.Tick.Marker = roundTicks(1)
		c.Y.Min, c.Y.Max = 0, 100
	}}
}

func (s *site) crossFigures(pair analysis.CrossSpectrum) []*figure {
	title := pair.Species[0] + " with " + pair.Species[1]
	return []*figure{
		{Title: title, Wide: true, y: "cross-spectrum", Keys: []key{{"cospectrum", blue}, {"quadrature spectrum", orange}}, draw: func(c chart) {
			cycles := s.cycleAxis(c)
			c.line(cycles, make([]float64, len(cycles)), pale, 0.8)
			c.line(cycles, pair.Cospectrum, blue, 1.3)
			c.line(cycles, pair.Quadrature, orange, 1.3)
		}},
		{Title: "Their squared coherence", Keys: []key{{"sample", grey}, {"joint model", green}}, draw: func(c chart) {
			cycles := s.cycleAxis(c)
			c.line(cycles, pair.SampleCoherence, grey, 1.3)
			c.line(cycles, pair.SquaredCoherence, green, 1.3)
			c.Y.Min, c.Y.Max = 0, 1
		}},
	}
}

func (s *site) eigenvalueFigure() *figure {
	eigenvalues := func(b analysis.Matrix) []complex128 {
		var eigen mat.Eigen
		if !eigen.Factorize(mat.NewDense(len(b), len(b), slices.Concat(b...)), mat.EigenNone) {
			return nil
		}
		return eigen.Values(nil)
	}
	keys := []key{{"plain", blue}}
	points := [][]complex128{eigenvalues(s.StabilityDetail.Interactions)}
	if s.StateSpace != nil {
		keys = append(keys, key{"state-space", orange})
		points = append(points, eigenvalues(s.StateSpace.Interactions))
	}
	return circleFigure("Eigenvalues of B; stable inside the circle", keys, points)
}

func (s *site) persistenceFigure() *figure {
	fit := s.StateSpace
	if fit == nil {
		return nil
	}
	keys := []key{{"state-space", orange}, {"plain", blue}}
	var points []estimate
	for i, name := range s.Species {
		b := fit.Interactions[i][i]
		margin := 0.0
		if fit.StandardErrors != nil {
			margin = 2 * fit.StandardErrors[i][i]
			keys[0].Label = "state-space, ± 2 standard errors"
		}
		points = append(points, estimate{name, b, b - margin, b + margin, &s.StabilityDetail.Interactions[i][i]})
	}
	return estimatesFigure("Each species' effect on itself", "diagonal of B", points, keys...)
}

// estimate is a named value with its interval, and perhaps another to set it beside.
type estimate struct {
	name                string
	value, lower, upper float64
	beside              *float64
}

// estimatesFigure draws a row for each estimate, in the first key's colour, and
// what is beside it in the second's.
func estimatesFigure(title, axis string, points []estimate, keys ...key) *figure {
	if len(points) == 0 {
		return nil
	}
	return &figure{Title: title, x: axis, Keys: keys, Wide: true, height: vg.Length(40 + 15*len(points)), draw: func(c chart) {
		var names plot.ConstantTicks
		c.segment(0, 0.5, 0, 0.5-float64(len(points)), pale, 1)
		for i, p := range points {
			y := -float64(i)
			name := []rune(plain.Terminal(p.name))
			if len(name) > 48 {
				name = append(name[:47], '…')
			}
			names = append(names, plot.Tick{Value: y, Label: string(name) + "\u00a0"})
			c.segment(p.lower, y, p.upper, y, keys[0].color, 1.2)
			c.dots([]float64{p.value}, []float64{y}, keys[0].color, 3)
			if p.beside != nil {
				c.dots([]float64{*p.beside}, []float64{y}, keys[1].color, 2.2)
			}
		}
		margin := (c.X.Max - c.X.Min) / 30
		c.X.Min -= margin
		c.X.Max += margin
		c.Y.Tick.Marker = names
	}}
}

func delayFigure(pair analysis.Pair, maxDelay int) *figure {
	if maxDelay == 0 {
		return nil
	}
	return &figure{Title: pair.Series[0] + " with " + pair.Series[1], x: "delay, periods", y: "correlation", draw: func(c chart) {
		reach := float64(maxDelay) + 0.5
		c.segment(-reach, 0, reach, 0, grey, 0.5)
		for _, r := range pair.Correlations {
			hue := blue
			if r == pair.Strongest {
				hue = orange
			}
			c.segment(float64(r.Delay), 0, float64(r.Delay), r.R, hue, vg.Length(min(8, 60/reach)))
		}
		c.X.Tick.Marker = roundTicks(1)
		c.Y.Min, c.Y.Max = -1, 1
	}}
}

func hierarchyFigure(set analysis.Set) *figure {
	keys := []key{{"r ± 2 standard errors", blue}, {"the whole set by chance", grey}}
	return &figure{Title: "The most coherent subset of each size", x: "number of series", y: "coherence r", Keys: keys, draw: func(c chart) {
		sizes := each(set.Hierarchy, func(s analysis.Subset) float64 { return float64(len(s.Series)) })
		r := each(set.Hierarchy, func(s analysis.Subset) float64 { return s.R })
		c.segment(1.7, set.Chance, sizes[0]+0.3, set.Chance, grey, 1)
		for i, subset := range set.Hierarchy {
			c.segment(sizes[i], max(0, r[i]-2*subset.RError), sizes[i], min(1, r[i]+2*subset.RError), blue, 0.8)
		}
		c.line(sizes, r, blue, 1.2)
		c.dots(sizes, r, blue, 2.2)
		c.X.Tick.Marker = roundTicks(1)
		c.Y.Min, c.Y.Max = 0, 1
	}}
}
