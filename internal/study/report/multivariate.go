package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/study/analysis"
)

// mostPairs is how many pairs of series get a row or a plot.
const mostPairs = 6

func (s *site) multivariate() {
	m := s.MAR
	s.say("Order %d, by Whittle's recursion, from %d periods. A row is the species affected, and a column the one affecting it.", m.Order, m.Periods)
	for k, a := range m.Coefficients {
		write := func() { s.matrix(fmt.Sprintf("lag %d", k+1), s.Species, nil, a, nil, 1) }
		// Of a large model, a terminal gets only the first two lags.
		if k < 2 || len(s.Species)*m.Order <= 24 {
			write()
		} else {
			s.onPage(write)
		}
	}
	s.say("Variance explained by order, with the species' own autoregression in brackets. " +
		"More terms always explain more of the data that they were fitted to; the least BIC marks the order that earns them.")
	// Show up to one past the order chosen, or up to order 4, and at most six orders.
	orders := m.Orders[1:min(len(m.Orders), max(m.Order+2, 5))]
	orders = orders[max(0, len(orders)-6):]
	var rows [][]cell
	var figures []*figure
	for i, name := range s.Species {
		explained := labelled(name, orders, func(o analysis.MAROrder) string {
			return fmt.Sprintf("%s (%s)", plain.Share(o.Explained[i]), plain.Share(o.Alone[i]))
		})
		rows = append(rows, cells(explained...))
		figures = append(figures, explainedFigure(name, i, m))
	}
	criteria := labelled("BIC", orders, func(o analysis.MAROrder) string { return criterion(o.BIC) })
	rows = append(rows, cells(criteria...))
	head := labelled("species", orders, func(o analysis.MAROrder) string { return fmt.Sprintf("order %d", o.Order) })
	s.table(1, head, rows)
	s.figures(figures...)
	s.folded("Residual covariance by order", func() {
		for _, o := range m.Orders {
			s.matrix(fmt.Sprintf("order %d", o.Order), s.Species, nil, o.Innovation, nil, 0)
		}
	})
	if m.LeastSquares != nil {
		s.regression(m.LeastSquares)
	}
}

func (s *site) regression(r *analysis.Regression) {
	with := ""
	if len(r.Covariates) > 0 {
		with = " with the covariates"
	}
	s.say("By least squares%s, from %d periods, the variance explained is, by row, %s; * marks an effect two standard errors from zero.",
		with, r.Periods, commas(each(r.Explained, plain.Share)))
	s.matrix("lag 1", s.Species, nil, r.Coefficients[0], r.StandardErrors[0], 1)
	if len(r.Covariates) > 0 {
		var names []string
		var effects, errors [][]float64
		for j, name := range r.Covariates {
			for lag := range r.Effects {
				names = append(names, fmt.Sprintf("%s, lag %d", name, lag))
				effects = append(effects, column(r.Effects[lag], j))
				errors = append(errors, column(r.EffectErrors[lag], j))
			}
		}
		var numbers []string
		for i := range s.Species {
			numbers = append(numbers, "on "+strconv.Itoa(i+1))
		}
		s.matrix("effect of a unit of", names, numbers, effects, errors, 0)
	}
	s.folded("Least squares: every lag, standard errors and residual covariance", func() {
		for k := range r.Coefficients {
			s.matrix(fmt.Sprintf("lag %d", k+1), s.Species, nil, r.Coefficients[k], r.StandardErrors[k], 1)
			s.matrix("standard errors", s.Species, nil, r.StandardErrors[k], nil, 0)
		}
		s.matrix("residual covariance", s.Species, nil, r.Innovation, nil, 0)
	})
}

func column(m analysis.Matrix, j int) (values []float64) {
	for _, row := range m {
		values = append(values, row[j])
	}
	return values
}

func (s *site) applied() {
	a := s.Applied
	s.say("The share of variance that this site's model explains at %s, one period ahead, over %s. Below zero, that site's own mean does better.", a.Name, plain.Count(a.Periods, "period"))
	var rows [][]cell
	for i, name := range a.Species {
		explained := labelled(name, a.Orders, func(o analysis.AppliedOrder) string { return plain.Share(o.Explained[i]) })
		rows = append(rows, cells(explained...))
	}
	head := labelled("species", a.Orders, func(o analysis.AppliedOrder) string { return fmt.Sprintf("order %d", o.Order) })
	s.table(1, head, rows)
}

func (s *site) spectrumOf(species string) *analysis.SpeciesSpectrum {
	if s.Spectra == nil {
		return nil
	}
	if i := slices.IndexFunc(s.Spectra.Species, func(one analysis.SpeciesSpectrum) bool { return one.Species == species }); i >= 0 {
		return &s.Spectra.Species[i]
	}
	return nil
}

func (s *site) spectra() {
	s.say("The lengths of the cycles at each spectrum's peaks, in %s, highest first. The sample spectrum has chance peaks too; trust those that a model shares.", s.unit())
	var rows [][]cell
	for _, u := range s.shown {
		if one := s.spectrumOf(u.Species); one != nil {
			rows = append(rows, cells(u.Species, s.peaks(one.Sample), s.peaks(one.AR), s.peaks(one.ARMA), s.peaks(one.MAR)))
		}
	}
	s.table(5, []string{"species", "sample", "AR", "ARMA", "MAR"}, rows)
	if s.Spectra.Pairs != nil {
		s.crossSpectra()
	}
}

// peaks lists the lengths of the cycles at a spectrum's peaks.
func (s *site) peaks(spectrum *analysis.Spectrum) string {
	switch {
	case spectrum == nil:
		return absent
	case len(spectrum.Peaks) == 0:
		return "none"
	}
	return commas(each(spectrum.Peaks, s.length))
}

// crossSpectra writes the pairs with the highest mean squared coherence.
func (s *site) crossSpectra() {
	pairs := slices.Clone(s.Spectra.Pairs)
	slices.SortStableFunc(pairs, func(a, b analysis.CrossSpectrum) int {
		return cmp.Compare(mean(b.SquaredCoherence), mean(a.SquaredCoherence))
	})
	pairs = pairs[:min(len(pairs), mostPairs)]
	s.say("Squared coherence is the share of two species' variance that they have in common at one length of cycle. The closest pairs, by the joint model:")
	var rows [][]cell
	var figures []*figure
	for _, pair := range pairs {
		top := slices.Index(pair.SquaredCoherence, slices.Max(pair.SquaredCoherence))
		at := "the longest"
		if top > 1 {
			at = s.length(1 / s.Spectra.Frequencies[top])
		}
		rows = append(rows, cells(pair.Species[0], pair.Species[1], plain.Fixed(mean(pair.SquaredCoherence)), plain.Fixed(pair.SquaredCoherence[top]), at))
		figures = append(figures, s.crossFigures(pair)...)
	}
	s.table(2, []string{"species", "with", "mean", "highest", "at a cycle of"}, rows)
	s.onPage(func() {
		s.say("The cospectrum is the covariance that is in step, and the quadrature spectrum that which is a quarter of a cycle apart: negative where the second species leads.")
	})
	open := min(len(figures), 6)
	s.figures(figures[:open]...)
	s.folded("The next pairs", func() { s.figures(figures[open:]...) })
}
