package mar

import (
	"math"

	"github.com/forecastd/forecastd/internal/model/params"
)

// member is one species of the order-1 fit.
type member struct {
	// place indexes MAR.joint.
	place int
	// deviation is the standard deviation of its departures, seen their
	// autocorrelation, and signal the share of their variance that is not counting noise.
	deviation, seen, signal float64
	// slope is the typical slope of its departures. A weight over two slopes is a
	// number of periods.
	slope float64
	// own is the autocorrelation of the population itself, with its sampling
	// variance, and pooled is own drawn toward the other species'.
	own, variance, pooled float64
	// young says that its season is not yet known.
	young bool
}

// mostPersistence keeps a species' fit stationary.
const mostPersistence = 0.99

// member measures a species' persistence φ, and reports whether its counts can
// tell it. Counting noise adds to the variance but not to the covariance at lag 1.
// With κ that noise over the population's variance, and n pairs of periods,
//
//	φ = seen·(1 + κ)
//	Var φ = ((1 − φ²)(1 + 2κ) + κ²(1 + 2φ²))/n
func (d *departures) member(p *params.MAR) (s member, ok bool) {
	variance := float64(d.lag0.MeanOrZero())
	signal := variance - float64(d.noise/d.lag0.Weight)
	s.slope = math.Sqrt(float64(d.evenness.MeanOrZero()))
	pairs := float64(d.lag1.Weight) / (s.slope * s.slope)
	if !(pairs >= p.LeastInformed && signal > leastDeviation*leastDeviation) {
		return s, false
	}
	s.deviation, s.signal, s.young = math.Sqrt(variance), signal/variance, !d.seasoned
	s.seen = bounded(float64(d.lag1.MeanOrZero())/variance, mostPersistence)
	s.own = bounded(s.seen/s.signal, 1)
	// An autocorrelation reads low by about (1 + 3φ)/n (Kendall 1954).
	s.own = bounded(s.own+(1+3*s.own)/pairs, mostPersistence)
	kappa, square := 1/s.signal-1, s.own*s.own
	// Near 1 the error falls as 1/n, not to nothing.
	fresh := 1 - square + 8/pairs
	s.variance = (fresh*(1+2*kappa) + kappa*kappa*(1+2*square)) / pairs
	return s, s.variance <= p.MostError*p.MostError
}

func bounded(v, most float64) float64 { return min(max(v, -most), most) }

// pool draws the species' persistences toward their mean, as far as their
// differences could be chance. Otherwise the largest of many is mostly luck.
//
//	pooled = mean + (own − mean)·τ²/(τ² + variance)
//
// τ² is the variance between the species less the mean sampling variance.
func pool(members []member) {
	n := float64(len(members))
	var sum, squares, sampling float64
	for i := range members {
		s := &members[i]
		sum += s.own
		squares += s.own * s.own
		sampling += s.variance
	}
	mean := sum / n
	between := max(0, (squares-sum*mean)/max(n-1, 1)-sampling/n)
	for i := range members {
		s := &members[i]
		s.pooled = mean + (s.own-mean)*between/(between+s.variance)
	}
}

// RadiusInterval returns a 95% confidence interval around the fit's spectral radius.
//
// Where species do not act on each other, the radius is the largest of their
// persistences. So the interval reaches as high as any species' own does, and
// it reaches two standard errors either way from the radius, taking the error of
// the most persistent species.
func (f *FirstOrder) RadiusInterval(radius float64) (lower, upper float64) {
	const z = 1.96
	slowest := &f.members[0]
	for i := range f.members {
		s := &f.members[i]
		upper = max(upper, math.Abs(s.own)+z*math.Sqrt(s.variance))
		if math.Abs(s.own) > math.Abs(slowest.own) {
			slowest = s
		}
	}
	reach := z * math.Sqrt(slowest.variance)
	return max(0, radius-reach), min(1, max(upper, radius+reach))
}
