// Package structural fits Almaraz's path model of climate and population growth:
//
//	weather[t] = Σ η·index[t] + noise
//	density[t] = γ·weather[t] + noise
//	growth[t]  = Σ β[i]·density[t−i] + Σ ω[i]·weather[t−i] + noise,  i = 0..d
//
// Density is on a log scale, and growth[t] is density[t+1] − density[t]. The
// indices covary. Density and weather are latent, seen with errors of known
// variance. The equations say nothing of how one period's variables follow from
// the last, so those of earlier periods covary freely with all but growth.
//
// The model is fitted to the covariance matrix by maximum likelihood. It claims
// that the indices reach density and growth through the weather alone, and
// [Bypass] is the test of that claim.
package structural

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	lagLimit   = 6
	indexLimit = 6
)

// Series is a named variable by period, with NaN where it is missing.
type Series struct {
	Name   string
	Values []float64
	// ErrorVariance is the variance of its observation error. It must be zero
	// for a climate index.
	ErrorVariance float64
}

// Data holds the model's variables, of equal lengths.
type Data struct {
	// Density is on a log scale, such as ln(1 + rate).
	Density, Weather Series
	Indices          []Series
}

// Options says how to fit.
type Options struct {
	// MaxLag is the largest d tried, at most 6. Short series try fewer.
	MaxLag int
	// Resamples is the size of the bootstrap. Zero leaves it out.
	Resamples int
	Seed      uint64
}

// Model is a fitted model. Every number in it is finite.
type Model struct {
	// Lag is the d with the least BIC, and Lags holds all that were tried.
	Lag  int         `json:"lag"`
	Lags []Candidate `json:"lags"`
	// Periods is the number of periods with every variable at every lag.
	Periods int `json:"periods"`
	// Paths are the arrows of the model.
	Paths []Path `json:"paths"`
	// Effects are those of every variable on growth, and of the indices on density.
	Effects []Effect `json:"effects"`
	// Noise is the variance that the equations leave unexplained.
	Noise Noise `json:"noise"`
	// These are the usual test of the fit, which takes the periods as independent.
	// Where the indices persist, P is small even if the structure is right.
	ChiSquared       float64 `json:"chi_squared"`
	DegreesOfFreedom int     `json:"degrees_of_freedom"`
	P                float64 `json:"p"`
	// Bypass is the test that holds there too. It is nil with too few periods.
	Bypass *Bypass `json:"bypass,omitempty"`
	// Resamples is the number of bootstrap samples that could be fitted.
	Resamples int `json:"resamples"`
}

// Candidate is one choice of d. All are fitted to the same periods and
// variables, and their criteria are relative to the saturated model.
type Candidate struct {
	Lag int     `json:"lag"`
	AIC float64 `json:"aic"`
	BIC float64 `json:"bic"`
}

// Path is the change in To for a unit of From, Lag periods earlier. Both are
// names of series, or To is "growth".
type Path struct {
	From string `json:"from"`
	To   string `json:"to"`
	Lag  int    `json:"lag"`
	Estimate
	// Standardized is the same in standard deviations of the two variables.
	Standardized float64 `json:"standardized"`
}

// Effect splits what a unit of From does to To, Lag periods later, into its own
// path and those through the other variables of From's period.
type Effect struct {
	From     string   `json:"from"`
	To       string   `json:"to"`
	Lag      int      `json:"lag"`
	Direct   Estimate `json:"direct"`
	Indirect Estimate `json:"indirect"`
	Total    Estimate `json:"total"`
}

// Noise holds the variances of the three equations' disturbances.
type Noise struct {
	Weather Estimate `json:"weather"`
	Density Estimate `json:"density"`
	Growth  Estimate `json:"growth"`
}

// Estimate is a value with its bootstrap standard error and 95% percentile
// interval. Those are zero without a bootstrap, and for a path the model lacks.
type Estimate struct {
	Value  float64 `json:"value"`
	StdErr float64 `json:"std_err,omitzero"`
	Lower  float64 `json:"lower,omitzero"`
	Upper  float64 `json:"upper,omitzero"`
}

// Fit chooses the lag and fits the model. With too little data the error says
// what is needed.
func Fit(data Data, options Options) (*Model, error) {
	if err := data.check(); err != nil {
		return nil, err
	}
	if options.MaxLag < 0 || options.MaxLag > lagLimit {
		return nil, fmt.Errorf("the structural model takes lags from 0 to %d, not %d", lagLimit, options.MaxLag)
	}
	candidates, err := data.compareLags(options.MaxLag)
	if err != nil {
		return nil, err
	}
	best := candidates[0]
	for _, c := range candidates {
		if c.BIC < best.BIC {
			best = c
		}
	}
	table := data.table(best.Lag)
	fitted, err := table.fit(table.rows, best.Lag)
	if err != nil {
		return nil, err
	}
	m := table.describe(fitted)
	m.Lag = best.Lag
	m.Lags = candidates
	m.Periods = len(table.rows)
	m.ChiSquared = float64(m.Periods) * fitted.discrepancy
	m.DegreesOfFreedom = fitted.degreesOfFreedom()
	m.P = distuv.ChiSquared{K: float64(m.DegreesOfFreedom)}.Survival(m.ChiSquared)
	m.Bypass = data.testBypass(best.Lag + 2)
	table.bootstrap(m, options)
	return m, nil
}

func (d Data) check() error {
	if len(d.Indices) == 0 || len(d.Indices) > indexLimit {
		return fmt.Errorf("the structural model takes 1 to %d climate indices, not %d", indexLimit, len(d.Indices))
	}
	for i, s := range d.series() {
		switch {
		case len(s.Values) != len(d.Density.Values):
			return fmt.Errorf("%q has %d periods and %q has %d", s.Name, len(s.Values), d.Density.Name, len(d.Density.Values))
		case !(s.ErrorVariance >= 0) || math.IsInf(s.ErrorVariance, 0):
			return fmt.Errorf("the observation variance of %q is %v; give a finite number, zero or more", s.Name, s.ErrorVariance)
		case i < len(d.Indices) && s.ErrorVariance != 0:
			return errors.New("the structural model takes climate indices as exact; give them no observation variance")
		}
	}
	return nil
}

// compareLags scores each d on the table of the longest lag that the data bear.
func (d Data) compareLags(maxLag int) ([]Candidate, error) {
	table := d.table(maxLag)
	candidates := make([]Candidate, maxLag+1)
	for lag := range candidates {
		fitted, err := table.fit(table.rows, lag)
		if err != nil && maxLag > 0 {
			return d.compareLags(maxLag - 1)
		} else if err != nil {
			return nil, err
		}
		n, df := float64(len(table.rows)), float64(fitted.degreesOfFreedom())
		candidates[lag] = Candidate{Lag: lag, AIC: n*fitted.discrepancy - 2*df, BIC: n*fitted.discrepancy - math.Log(n)*df}
	}
	return candidates, nil
}
