// Package mar is the multivariate autoregression of a site's anomalies, refitted
// from rolling covariances as each period arrives.
//
//	x(t) = Σ A_k x(t−k) + Σ B_k u(t−k) + noise
//
// x holds the species' anomalies from their seasonal norms, and u those of the
// inputs: covariates and controls. Together, species first and each kind in
// order of arrival, they are the site's series, and a series' number is its
// place among them all.
//
// The coefficients solve the Yule-Walker equations, Γ(s) = Σ A_k Γ(s−k), in
// three stages, each of which must earn its terms:
//
//  1. each series on its own lags, by Durbin's recursion (own.go);
//  2. the joint species on each other, by Whittle's (cross.go);
//  3. each species on the inputs, by forward selection (inputs.go).
//
// Γ(s) is the covariance at lag s, over the pairs of periods that exist
// (covariance.go). The sources are Durbin (1960) and Whittle (1963), as
// Poole applied them to insect counts; see docs/analysis.md.
//
// A period is [MAR.Advance], a Note for each series seen, and then [MAR.Roll]
// and [MAR.Refit].
package mar

import (
	"cmp"
	"math"
	"slices"

	"github.com/forecastd/forecastd/internal/base/linalg"
	"github.com/forecastd/forecastd/internal/model/params"
)

const (
	// maxLag is the highest order that the settings allow.
	maxLag = 12
	// shortOrder is the highest order that is chosen between species, and for a short
	// or gappy series. A long one may have its own lags up to maxLag.
	shortOrder = 4
	// inputLags is the longest delay at which an input can act, unless a fixed order is longer.
	inputLags = 8
)

// Settings is what all the sites of a network share.
type Settings struct {
	Params *params.MAR
	Inputs *params.Inputs
	// FixedOrder is the species' order, or 0 to choose it from the data.
	FixedOrder int
	// JointSpecies is the most species that are modelled together.
	JointSpecies int
}

// MAR is one site's covariances, and the equations that follow from them.
type MAR struct {
	settings *Settings
	species  []series
	inputs   []input
	// joint indexes species. Clones share it, so it is replaced, never changed.
	joint []int
	// between holds the covariances of joint[a] and joint[b], a > b, at pairIndex(a, b).
	between []pair
	// equations has an element for each series. Refit replaces it, and clones share it.
	equations []equation
}

// input is the series of a covariate or a control.
type input struct {
	series
	control bool
	// withSpecies and withInputs hold its covariances with each species and each
	// input before it. This input is the first of each pair.
	withSpecies, withInputs []pair
}

// equation forecasts one series' anomaly one period ahead.
type equation struct {
	// own holds the coefficients of the series' own lags when nothing else is known.
	own []float64
	// terms is the series' row of the MAR. It is empty where that is just own.
	terms []Term
	order int
}

// Term is the effect of a series, by its number, some periods before.
type Term struct {
	Series, Lag int
	Coefficient float64
}

// New returns a MAR with no series.
func New(s *Settings) MAR { return MAR{settings: s} }

// Clone returns a copy that shares nothing that changes.
func (m *MAR) Clone() MAR {
	c := *m
	c.species = slices.Clone(m.species)
	c.between = slices.Clone(m.between)
	c.inputs = slices.Clone(m.inputs)
	for k := range c.inputs {
		in := &c.inputs[k]
		in.withSpecies, in.withInputs = slices.Clone(in.withSpecies), slices.Clone(in.withInputs)
	}
	return c
}

// AddSpecies adds a species after those there are.
func (m *MAR) AddSpecies() {
	m.species = append(m.species, series{})
	for k := range m.inputs {
		m.inputs[k].withSpecies = append(m.inputs[k].withSpecies, pair{})
	}
}

// AddInput adds a covariate or a control after those there are.
func (m *MAR) AddInput(control bool) {
	m.inputs = append(m.inputs, input{
		control:     control,
		withSpecies: make([]pair, len(m.species)),
		withInputs:  make([]pair, len(m.inputs)),
	})
}

// Note records a series' anomaly in the latest period, and the information, from
// 0 to 1, of the observation behind it.
func (m *MAR) Note(number int, anomaly, information float32) {
	h := &m.series(number).history
	h.anomaly[0] = anomaly
	h.trust[0] = float32(math.Sqrt(float64(information)))
}

// Latest returns a series' anomaly in the latest period: as noted, or else as forecast.
func (m *MAR) Latest(number int) float64 { return float64(m.series(number).history.anomaly[0]) }

// Deviation returns the standard deviation of a series' anomalies, and whether
// they have varied by more than rounding.
func (m *MAR) Deviation(number int) (deviation float64, varied bool) {
	deviation = m.series(number).deviation()
	return deviation, deviation > 2*leastDeviation
}

// Order returns the highest order among the species' equations.
func (m *MAR) Order() (order int) {
	for i := range m.species {
		order = max(order, m.equations[i].order)
	}
	return order
}

// Terms returns a species' row, which must not be changed. It is empty where the
// species has only its own lags.
func (m *MAR) Terms(species int) []Term { return m.equations[species].terms }

// Refit derives every equation from the covariances. Unless coupled, each series
// has only its own lags. dosed says that some control has varied.
func (m *MAR) Refit(coupled, dosed bool, w *Workspace) {
	m.fitOwn(w)
	if !coupled {
		return
	}
	if len(m.joint) > 1 {
		m.fitJoint(w)
	}
	if len(m.inputs) > 0 {
		for i := range m.species {
			m.fitInputs(i, dosed, w)
		}
	}
}

func (m *MAR) series(number int) *series {
	if number < len(m.species) {
		return &m.species[number]
	}
	return &m.inputs[number-len(m.species)].series
}

// highestOrder returns the highest order that is fitted between species.
func (m *MAR) highestOrder() int { return cmp.Or(m.settings.FixedOrder, shortOrder) }

// highestOwnOrder returns the highest order of a series' own lags.
func (m *MAR) highestOwnOrder() int { return cmp.Or(m.settings.FixedOrder, maxLag) }

// lags returns the longest lag that a series remembers.
func (m *MAR) lags() int {
	if len(m.inputs) > 0 {
		return max(m.highestOwnOrder(), inputLags)
	}
	return m.highestOwnOrder()
}

// Workspace is memory that a call borrows, so that a refit allocates next to
// nothing. Its zero value is ready, and one serves any number of sites in turn.
type Workspace struct {
	own         []ownFit // for each series
	gamma, rows []float64
	choices     []choice
	members     []member
	kept        []int
	whittle     linalg.Whittle
	regression  regression
	paths       Paths
}

// resize returns a slice of length n, with whatever its memory held before.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
