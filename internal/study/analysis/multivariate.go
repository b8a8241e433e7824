package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/forecastd/forecastd/models"
	"github.com/forecastd/forecastd/models/arma"
	"github.com/forecastd/forecastd/models/mar"
	"github.com/forecastd/forecastd/models/series"
)

// Matrix is indexed [row][column]; in a model, [affected][affecting].
type Matrix = [][]float64

// MAR is the joint model of [Result.Species], by Whittle's recursion.
type MAR struct {
	Order        int      `json:"order"`
	Coefficients []Matrix `json:"coefficients"`
	Innovation   Matrix   `json:"innovation"`
	// Periods is the number in which every species was counted.
	Periods int `json:"periods"`
	// Radius is the spectral radius of the companion matrix.
	Radius       float64     `json:"radius"`
	Orders       []MAROrder  `json:"orders"`
	LeastSquares *Regression `json:"least_squares,omitempty"`
}

// MAROrder is how well the model of one order fits. Element 0 is order 0.
type MAROrder struct {
	Order      int    `json:"order"`
	Innovation Matrix `json:"innovation"`
	// BIC is that of the least-squares fit, for the orders that could be chosen.
	BIC *float64 `json:"bic,omitempty"`
	// Explained is the share of each species' variance accounted for, and Alone
	// the same for its own autoregression of that order.
	Explained []float64 `json:"explained"`
	Alone     []float64 `json:"explained_alone"`
}

// Regression is the joint model by least squares, with the covariates.
type Regression struct {
	Periods        int       `json:"periods"`
	Intercept      []float64 `json:"intercept"`
	Coefficients   []Matrix  `json:"coefficients"`
	StandardErrors []Matrix  `json:"standard_errors"`
	Covariates     []string  `json:"covariates,omitempty"`
	// Effects is indexed [lag, from 0][species][covariate].
	Effects      []Matrix  `json:"effects,omitempty"`
	EffectErrors []Matrix  `json:"effect_errors,omitempty"`
	Innovation   Matrix    `json:"innovation"`
	Explained    []float64 `json:"explained"`
	Radius       float64   `json:"radius"`
}

// Applied scores a site's model on another site.
type Applied struct {
	Site string `json:"site"`
	Name string `json:"-"`
	// Species are those that both sites can model.
	Species []string `json:"species"`
	// Periods is the number scored, which is the same at every order.
	Periods  int            `json:"periods"`
	Variance []float64      `json:"variance"`
	Orders   []AppliedOrder `json:"orders"`
}

// AppliedOrder holds each species' mean squared error one period ahead, and the
// share of its variance explained, which is negative where the mean does better.
type AppliedOrder struct {
	Order         int       `json:"order"`
	ErrorVariance []float64 `json:"error_variance"`
	Explained     []float64 `json:"explained"`
}

func rows(a mat.Matrix) Matrix {
	n, _ := a.Dims()
	m := make(Matrix, n)
	for i := range m {
		m[i] = mat.Row(nil, i, a)
	}
	return m
}

func stack(matrices []*mat.Dense) (all []Matrix) {
	for _, a := range matrices {
		all = append(all, rows(a))
	}
	return all
}

// supported returns the highest order, from 1 up to limit, that leaves three
// periods for each coefficient of an equation, and half the periods complete.
func supported(x [][]float64, limit int) int {
	n := complete(x, 0)
	order := 1
	for order < limit && order < n/5 && complete(x, order+1) >= max(3*len(x)*(order+1), n/2) {
		order++
	}
	return order
}

// chooseOrder returns the order from 1 to limit with the least BIC, and the BIC
// of each order tried, from 0.
func chooseOrder(x [][]float64, limit int) (order int, bic []float64) {
	bic = mar.Criteria(x, min(limit, supported(x, maxOrder)))
	if len(bic) < 2 {
		return 1, nil
	}
	return 1 + floats.MinIdx(bic[1:]), bic
}

// fitMAR sets s.MAR, and returns the fits of orders 0 and up, or nil if there is
// none of order 1.
func (s *study) fitMAR() []models.MAR {
	if len(s.joint) == 0 {
		return nil
	}
	x := seriesOf(s.joint)
	order := s.cfg.Model.Order // Zero leaves the choice to BIC.
	n := complete(x, 0)
	highest := supported(x, maxOrder)
	need := max(len(x)*(order+1)+1, 2*order+3)
	if n >= need {
		highest = max(highest, order)
	}
	fits, filled := mar.YuleWalker(x, highest)
	if len(fits) < 2 {
		s.note("mar", "No joint model: a species follows exactly from the others or from the last period, and each needs some noise of its own.")
		return nil
	}
	if filled {
		s.note("mar", "The gaps give covariances that contradict each other, so they were shrunk until they agreed. That pulls the coefficients toward zero; least squares and the state-space fit are free of it.")
	}
	best, bic := chooseOrder(x, len(fits)-1)
	m := &MAR{Periods: n, Orders: orders(fits, x, bic)}
	switch {
	case order == 0:
		order = best
	case n < need:
		s.note("mar", "Order %d with %d species needs %d periods in which all were counted, and there are %d; choose a lower --order.", order, len(x), need, n)
		return fits
	case len(fits) <= order:
		s.note("mar", "The autocovariances stop being positive definite at lag %d, as gaps can make them; choose an --order below that.", len(fits))
		return fits
	}
	m.Order = order
	m.Coefficients = stack(fits[order].Coefficients)
	m.Innovation = rows(fits[order].Innovation)
	m.Radius = mar.Radius(fits[order])
	s.MAR = finite(s, "mar", m)
	return fits
}

// orders describes each fit, beside each series' own autoregression of that order.
func orders(fits []models.MAR, x [][]float64, bic []float64) []MAROrder {
	list := make([]MAROrder, len(fits))
	for p, fit := range fits {
		list[p] = MAROrder{Order: p, Innovation: rows(fit.Innovation)}
		if p < len(bic) {
			list[p].BIC = &bic[p]
		}
	}
	for i, s := range x {
		c, _ := series.Covariances(s, s, len(fits)-1)
		alone := arma.Durbin(c)
		for p, fit := range fits {
			list[p].Explained = append(list[p].Explained, 1-fit.Innovation.At(i, i)/fits[0].Innovation.At(i, i))
			list[p].Alone = append(list[p].Alone, 1-alone[min(p, len(alone)-1)].Variance/c[0])
		}
	}
	return list
}

// regress fits by least squares, with each covariate in turn that leaves an
// answer and half the periods.
func (s *study) regress() *Regression {
	x := seriesOf(s.joint)
	fit, err := mar.LeastSquares(x, nil, s.MAR.Order, 0)
	if err != nil {
		s.note("mar", "For order %d, %v.", s.MAR.Order, err)
		return nil
	}
	var used []*variable
	var unused []string
	all := fit.N
	for _, v := range s.covariates {
		with := append(slices.Clone(used), v)
		wider, err := mar.LeastSquares(x, seriesOf(with), s.MAR.Order, s.opt.CovariateLags)
		if v.lack == "" && err == nil && 2*wider.N >= all {
			fit, used = wider, with
		} else {
			unused = append(unused, v.name)
		}
	}
	if len(unused) > 0 {
		s.note("mar", "Covariates left out, as each needs to vary, to differ from the others and to cover half the periods, with periods to spare for its coefficients: %s.", list(unused))
	}
	return finite(s, "mar", &Regression{
		Periods:        fit.N,
		Intercept:      fit.Intercept,
		Coefficients:   stack(fit.Coefficients),
		StandardErrors: stack(fit.CoefficientErrors),
		Covariates:     namesOf(used),
		Effects:        stack(fit.Effects),
		EffectErrors:   stack(fit.EffectErrors),
		Innovation:     rows(fit.Innovation),
		Explained:      fit.Explained,
		Radius:         mar.Radius(fit.MAR),
	})
}

// apply scores the site's models on the other site's series, which are taken
// about their own mean and season.
func (s *study) apply(site *Site) *Applied {
	target := s.opt.ApplyTo
	if target == nil || target.ID == site.ID {
		return nil
	}
	var here, there []*variable
	for _, v := range s.tabulate(target, s.Species).species {
		if v.lack == "" {
			here = append(here, find(s.joint, v.name))
			there = append(there, v)
		}
	}
	if len(here) == 0 {
		s.note("applied", "The model cannot be applied to %s, which needs at least %d periods of one of the same species.", target.Name, leastValues)
		return nil
	}
	if len(here) < len(s.joint) {
		s.note("applied", "For %s the model was fitted again to the species that both sites have.", target.Name)
	}
	x, y := seriesOf(here), seriesOf(there)
	highest := max(s.MAR.Order, supported(x, 4))
	for highest > 1 && complete(y, highest) < max(leastValues, complete(y, 0)/4) {
		highest--
	}
	fits, _ := mar.YuleWalker(x, highest)
	if n := complete(y, 1); n < leastPairs || len(fits) < 2 {
		s.note("applied", "Scoring on %s needs %d pairs of successive periods with all the species counted, and there are %d.", target.Name, leastPairs, n)
		return nil
	}
	return finite(s, "applied", score(&Applied{Site: target.ID, Name: target.Name, Species: namesOf(here)}, fits, y))
}

// score fills in a with the errors of each fit on the series y. Every order is
// scored on the periods that the highest can forecast, so that they compare.
func score(a *Applied, fits []models.MAR, y [][]float64) *Applied {
	deepest := mar.Residuals(fits[len(fits)-1], y)
	squares := func(values []float64, i int) (kept []float64) {
		for t, v := range values {
			if !math.IsNaN(deepest[i][t]) {
				kept = append(kept, v*v)
			}
		}
		return kept
	}
	a.Periods = complete(deepest, 0)
	for i := range y {
		a.Variance = append(a.Variance, stat.Mean(squares(y[i], i), nil))
	}
	for p, fit := range fits[1:] {
		o := AppliedOrder{Order: p + 1}
		for i, residuals := range mar.Residuals(fit, y) {
			mse := stat.Mean(squares(residuals, i), nil)
			o.ErrorVariance = append(o.ErrorVariance, mse)
			o.Explained = append(o.Explained, 1-mse/a.Variance[i])
		}
		a.Orders = append(a.Orders, o)
	}
	return a
}
