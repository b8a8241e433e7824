// Package statespace fits the MAR(1) with observation error,
//
//	x[t] = B·x[t−1] + w[t],     w ~ N(0, Q)
//	y[t] = x[t] + mean + v[t],  v ~ N(0, diag R),
//
// by maximum likelihood, through gaps. A plain autoregression takes the error v
// for real change, which pulls its B toward zero and makes a community look more
// stable than it is.
//
// The filter and the likelihood's gradient follow Durbin and Koopman, Time Series
// Analysis by State Space Methods.
package statespace

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/forecastd/forecastd/internal/base/leastsq"
)

const (
	// maxSeries bounds the work: a pass over the data costs n³ a period.
	maxSeries = 24
	// maxSeriesWithErrors does the same for standard errors, which take about
	// 3n² passes.
	maxSeriesWithErrors = 6
	// workLimit bounds the search, in passes times periods times n³.
	workLimit = 2e8
	// tolerance is the largest gradient, for each observed value, at a maximum.
	tolerance = 1e-6
)

// Model is a fitted model. Every number in it is finite.
type Model struct {
	// B is indexed [affected][affecting]. It is not forced to be stable.
	B *mat.Dense
	// StdErr holds the standard errors of B, from the observed information. It
	// is nil above six series, and where the likelihood has no clear peak.
	StdErr *mat.Dense
	Q      *mat.SymDense
	// R holds each series' observation variance.
	R    []float64
	Mean []float64
	// LogLikelihood takes the first state as N(0, the series' variances).
	LogLikelihood float64
	// Deviances holds each period's share of −2·LogLikelihood, for comparing with a
	// model that leaves some periods out.
	Deviances []float64
	// Converged is false if the search ran out while the likelihood was still
	// creeping up. The data then hardly tell Q from R, and B is rough.
	Converged bool
}

// Fit fits the model to series[i][t], of equal lengths, with NaN for a missing
// value. With too little data the error says what is needed.
func Fit(series [][]float64) (*Model, error) {
	data, err := standardize(series)
	if err != nil {
		return nil, err
	}
	f := newFilter(data)
	best, converged := f.maximize(start(data))
	if best == nil {
		return nil, errors.New("the state-space likelihood cannot be computed; leave out series that repeat one another")
	}
	m := data.model(best, f.run(best))
	m.Converged = converged
	m.Deviances = f.deviances()
	if converged && data.n <= maxSeriesWithErrors {
		m.StdErr = data.rescale(f.standardErrors(best))
	}
	return m, nil
}

// sample holds the series at mean 0 and variance 1, so that one start and one
// tolerance suit any units.
type sample struct {
	n, periods, observed int
	y                    []float64 // [period·n + series]
	mean, sd             []float64
	logScale             float64 // Σ ln sd over the observed values
}

func standardize(series [][]float64) (*sample, error) {
	n := len(series)
	if n == 0 || n > maxSeries {
		return nil, fmt.Errorf("the state-space model takes 1 to %d series, not %d", maxSeries, n)
	}
	s := &sample{n: n, periods: len(series[0]), y: make([]float64, n*len(series[0]))}
	for i, values := range series {
		if len(values) != s.periods {
			return nil, fmt.Errorf("series %d has %d periods and the first has %d", i+1, len(values), s.periods)
		}
		seen, pairs := observed(values)
		// Three values for each of a series' own parameters, and never very few.
		if need := max(20, 3*(n+(n+1)/2+2)); pairs < need {
			return nil, fmt.Errorf("the state-space model of %d series needs each counted in %d pairs of successive periods, and series %d has %d", n, need, i+1, pairs)
		}
		mean, sd := stat.PopMeanStdDev(seen, nil)
		if !(sd > 1e-9*math.Abs(mean)) || math.IsInf(sd, 0) {
			return nil, fmt.Errorf("the state-space model needs finite series that vary, and series %d is not one", i+1)
		}
		for t, v := range values {
			s.y[t*n+i] = (v - mean) / sd
		}
		s.mean = append(s.mean, mean)
		s.sd = append(s.sd, sd)
		s.observed += len(seen)
		s.logScale += float64(len(seen)) * math.Log(sd)
	}
	return s, nil
}

// observed returns the values that are not missing, and how many follow another.
func observed(values []float64) (seen []float64, pairs int) {
	for t, v := range values {
		if !math.IsNaN(v) {
			seen = append(seen, v)
			if t > 0 && !math.IsNaN(values[t-1]) {
				pairs++
			}
		}
	}
	return seen, pairs
}

// start gives each series its own AR(1), with 30% of its variance as error.
func start(s *sample) []float64 {
	const errorShare = 0.3
	x := make([]float64, parameterCount(s.n))
	p := split(x, s.n)
	for i := range s.n {
		var sum, pairs float64
		for at := s.n + i; at < len(s.y); at += s.n {
			if product := s.y[at] * s.y[at-s.n]; !math.IsNaN(product) {
				sum += product
				pairs++
			}
		}
		// Observation error shrinks the correlation at lag 1 by its share of the variance.
		b := max(-0.9, min(0.9, sum/pairs/(1-errorShare)))
		p.b[i*s.n+i] = b
		p.root[triangle(i)+i] = math.Sqrt((1 - errorShare) * (1 - b*b))
		p.errorSD[i] = math.Sqrt(errorShare)
	}
	return x
}

// maximize climbs from x, and returns nil if no point had a likelihood.
func (f *filter) maximize(x []float64) (best []float64, converged bool) {
	values := float64(f.observed)
	problem := optimize.Problem{
		Func: func(x []float64) float64 { return -f.run(x) / values },
		Grad: func(grad, x []float64) {
			f.gradient(grad, x)
			for i := range grad {
				grad[i] /= -values
			}
		},
	}
	passes := workLimit / (float64(f.periods) * math.Pow(float64(f.n), 3))
	settings := &optimize.Settings{GradientThreshold: tolerance, FuncEvaluations: int(max(100, min(passes, 2000)))}
	// A failed line search still leaves the best point, which the gradient judges.
	result, _ := optimize.Minimize(problem, x, settings, &optimize.LBFGS{Store: 40})
	if result == nil || math.IsNaN(result.F) || math.IsInf(result.F, 0) {
		return nil, false
	}
	grad := mat.NewVecDense(len(x), nil)
	problem.Grad(grad.RawVector().Data, result.X)
	return result.X, grad.Norm(math.Inf(1)) < 100*tolerance
}

// standardErrors inverts the Hessian, found by differencing the gradient.
func (f *filter) standardErrors(x []float64) []float64 {
	const step = 1e-5
	k := len(x)
	information := mat.NewSymDense(k, nil)
	above, below := make([]float64, k), make([]float64, k)
	for i, at := range x {
		x[i] = at + step
		f.gradient(above, x)
		x[i] = at - step
		f.gradient(below, x)
		x[i] = at
		for j := range i + 1 {
			information.SetSym(i, j, (below[j]-above[j])/(2*step))
		}
	}
	factor, ok := leastsq.Factorize(information, mat.ConditionTolerance)
	if !ok {
		return nil
	}
	covariance := factor.Inverse()
	errs := make([]float64, f.n*f.n)
	for i := range errs {
		errs[i] = math.Sqrt(covariance.At(i, i))
	}
	return errs
}

// model returns the parameters x in the units of the series.
func (s *sample) model(x []float64, logLikelihood float64) *Model {
	p := split(x, s.n)
	m := &Model{B: s.rescale(p.b), Q: mat.NewSymDense(s.n, nil), LogLikelihood: logLikelihood - s.logScale}
	for i, sd := range s.sd {
		m.R = append(m.R, p.errorVariance(i)*sd*sd)
		m.Mean = append(m.Mean, s.mean[i]+p.mean[i]*sd)
		for j := range i + 1 {
			m.Q.SetSym(i, j, p.noise(i, j)*sd*s.sd[j])
		}
	}
	return m
}

// rescale returns B, or its standard errors, in the units of the series.
func (s *sample) rescale(b []float64) *mat.Dense {
	if b == nil {
		return nil
	}
	scaled := mat.NewDense(s.n, s.n, nil)
	scaled.Apply(func(i, j int, _ float64) float64 { return b[i*s.n+j] * s.sd[i] / s.sd[j] }, scaled)
	return scaled
}
