package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/models"
	"github.com/forecastd/forecastd/models/mar"
	"github.com/forecastd/forecastd/models/statespace"
	"github.com/forecastd/forecastd/online"
)

// Stability holds every measure of an order-1 model.
type Stability struct {
	models.Stability
	VarianceReturnRate float64 `json:"variance_return_rate"`
	ScaledShare        float64 `json:"scaled_interaction_share"`
	// The shares within and between species are undefined where det B is zero.
	WithinShare     *float64 `json:"within_share,omitempty"`
	BetweenShare    *float64 `json:"between_share,omitempty"`
	WorstReactivity float64  `json:"worst_reactivity"`
}

// StabilityDetail holds the order-1 model behind the measures, and their
// bootstrap intervals under the measures' JSON names.
type StabilityDetail struct {
	Interactions         Matrix                     `json:"interactions"`
	Innovation           Matrix                     `json:"innovation"`
	StationaryCovariance Matrix                     `json:"stationary_covariance"`
	Replicates           int                        `json:"replicates"`
	Intervals            map[string]online.Interval `json:"intervals,omitempty"`
}

// StateSpace is the order-1 model with observation error.
type StateSpace struct {
	Converged           bool      `json:"converged"`
	Interactions        Matrix    `json:"interactions"`
	StandardErrors      Matrix    `json:"standard_errors,omitempty"`
	Innovation          Matrix    `json:"innovation"`
	ObservationVariance []float64 `json:"observation_variance"`
	LogLikelihood       float64   `json:"log_likelihood"`
	// The last two are nil where the fit is not stationary.
	Stability            *Stability `json:"stability,omitempty"`
	StationaryCovariance Matrix     `json:"stationary_covariance,omitempty"`
}

// measure returns the measures of B and Q with the stationary covariance, or nil.
func measure(interactions, noise mat.Matrix) (*Stability, Matrix) {
	b, q := slices.Concat(rows(interactions)...), slices.Concat(rows(noise)...)
	n, _ := interactions.Dims()
	sigma, ok := models.StationaryCovariance(b, q, n)
	if !ok {
		return nil, nil
	}
	main, ok := models.MeasureStability(b, q, sigma, n)
	if !ok {
		return nil, nil
	}
	d := models.DetailStability(b, n)
	s := &Stability{Stability: main, VarianceReturnRate: d.VarianceReturnRate, ScaledShare: d.ScaledShare, WorstReactivity: d.WorstReactivity}
	if !math.IsNaN(d.WithinShare) && !math.IsInf(d.WithinShare, 0) {
		s.WithinShare, s.BetweenShare = new(d.WithinShare), new(1-d.WithinShare)
	}
	return s, slices.Collect(slices.Chunk(sigma, n))
}

func (s *study) stability(fits []models.MAR) {
	if fits == nil {
		return
	}
	b, q := fits[1].Coefficients[0], fits[1].Innovation
	measures, sigma := measure(b, q)
	if measures == nil {
		s.note("stability", "The order-1 model has no stationary distribution; try --difference 1 or --detrend.")
		return
	}
	s.Stability = finite(s, "stability", measures)
	if s.Stability != nil {
		s.StabilityDetail = &StabilityDetail{Interactions: rows(b), Innovation: rows(q), StationaryCovariance: sigma}
	}
}

// confidence is the level of the bootstrap intervals.
const confidence = 0.95

func between(lower, upper float64) online.Interval {
	return online.Interval{Level: confidence, Lower: lower, Upper: upper}
}

// bootstrap adds the stability measures' intervals. It draws from the model of
// the chosen order, unless gaps leave that with residuals in under half the periods.
func (s *study) bootstrap(fits []models.MAR, work *meter) {
	defer work.finish()
	if s.Stability == nil || s.opt.Replicates == 0 {
		return
	}
	x := seriesOf(s.joint)
	source := fits[1]
	if s.MAR != nil && 2*complete(x, s.MAR.Order) >= s.MAR.Periods {
		source = fits[s.MAR.Order]
	}
	replicates, err := mar.Bootstrap(source, x, s.random())
	if err != nil {
		s.note("stability", "No intervals: %v.", err)
		return
	}
	var drawn []*Stability
	for fit := range replicates {
		if fit.Coefficients != nil {
			if measures, _ := measure(fit.Coefficients[0], fit.Innovation); measures != nil {
				drawn = append(drawn, measures)
			}
		}
		work.tick()
		if work.done == s.opt.Replicates {
			break
		}
	}
	if 2*len(drawn) < s.opt.Replicates {
		s.note("stability", "No intervals: most bootstrap replicates could not be fitted, so a longer series is needed.")
		return
	}
	if found := finite(s, "stability", new(intervals(s.Stability, drawn, len(x)))); found != nil {
		s.StabilityDetail.Replicates = len(drawn)
		s.StabilityDetail.Intervals = *found
	}
}

// intervals returns each measure's interval, for n species. A power of another
// measure takes that measure's interval, whose errors are the less skewed.
func intervals(estimate *Stability, drawn []*Stability, n int) map[string]online.Interval {
	of := func(get func(*Stability) float64, least, most float64) online.Interval {
		values := make([]float64, len(drawn))
		for i, s := range drawn {
			values[i] = get(s)
		}
		lower, upper := mar.Interval(get(estimate), values, confidence)
		return between(max(lower, least), min(upper, most))
	}
	raised := func(i online.Interval, power float64) online.Interval {
		return between(math.Pow(i.Lower, power), math.Pow(i.Upper, power))
	}
	radius := of(func(s *Stability) float64 { return s.SpectralRadius }, 0, 1)
	root := of(func(s *Stability) float64 { return math.Sqrt(s.ScaledShare) }, 0, 1)
	all := map[string]online.Interval{
		"spectral_radius":          radius,
		"variance_return_rate":     raised(radius, 2),
		"interaction_share":        raised(root, 2*float64(n)),
		"scaled_interaction_share": raised(root, 2),
		"reactivity":               of(func(s *Stability) float64 { return s.Reactivity }, -1, 0),
		"worst_reactivity":         of(func(s *Stability) float64 { return s.WorstReactivity }, -1, math.Inf(1)),
	}
	drawn = slices.DeleteFunc(slices.Clone(drawn), func(s *Stability) bool { return s.WithinShare == nil })
	if estimate.WithinShare != nil && len(drawn) > 0 {
		within := of(func(s *Stability) float64 { return *s.WithinShare }, math.Inf(-1), math.Inf(1))
		all["within_share"] = within
		all["between_share"] = between(1-within.Upper, 1-within.Lower)
	}
	return all
}

// stateSpace sets s.StateSpace, and returns the fit behind it or nil.
func (s *study) stateSpace() *statespace.Model {
	if len(s.joint) == 0 {
		return nil
	}
	m, err := statespace.Fit(seriesOf(s.joint))
	if err != nil {
		s.note("state_space", "No state-space fit: %v.", err)
		return nil
	}
	fit := &StateSpace{Converged: m.Converged, Interactions: rows(m.B), Innovation: rows(m.Q), ObservationVariance: m.R, LogLikelihood: m.LogLikelihood}
	if m.StdErr != nil {
		fit.StandardErrors = rows(m.StdErr)
	}
	if !m.Converged {
		s.note("state_space", "The state-space fit did not converge: the data hardly tell observation error from real change, so its estimates are rough.")
	}
	fit.Stability, fit.StationaryCovariance = measure(m.B, m.Q)
	if fit.Stability == nil {
		s.note("state_space", "The state-space fit has a spectral radius of 1 or more, so no stationary distribution.")
	}
	s.StateSpace = finite(s, "state_space", fit)
	return m
}
