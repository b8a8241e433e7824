package mar

// The order-1 fit has covariances of its own. The anomalies that the MAR forecasts
// from are partly the filter's guesses, which persist by design, and in the first
// year they hold the season. A departure is instead read from the count n alone,
// against the count μ that is usual:
//
//	y = ln((1 + n)/(1 + μ)) ≈ s·x + counting noise,  s = μ/(1 + μ)
//
// where x is the population's departure on the log scale, and s the slope. So
// Σyy′/Σss′ is a covariance of x, in which empty seasons have no weight, and the
// noise, whose variance is known, adds only to a species' own variance.

import (
	"math"

	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/internal/model/fastmath"
	"github.com/forecastd/forecastd/internal/model/rolling"
)

// Count is a joint species' count in the latest period.
type Count struct {
	Period int
	// Caught is n, and μ is Exposure times the usual rate, Norm.
	Caught, Exposure, Norm float64
	// Whole says that insects are counted one by one, which makes the noise Poisson.
	Whole bool
	// Seasoned says that Norm comes from a year or more of counts. Until then it
	// chases each count, and the mean rate so far stands in for it.
	Seasoned bool
}

// departure is y with its slope s. Both are zero in a period with no count.
type departure struct{ value, slope float32 }

// departures holds a species' latest departures and their rolling moments.
type departures struct {
	// period is that of now. before is the departure of the period before it.
	period      int
	now, before departure
	// fresh says that now has yet to join the covariances between species.
	fresh    bool
	seasoned bool
	// mean is that of x, which is not quite zero. evenness is the mean of s², weighted by s².
	mean, evenness rolling.Average
	lag0, lag1     rolling.Average
	firstYearRate  rolling.Average
	// noise is the part of lag0's sum that is expected of counting noise.
	noise float32
}

// sharedDepartures holds two species' covariances: in one period, and with each a period later.
type sharedDepartures struct{ together, firstLater, secondLater rolling.Average }

// addProduct takes yy′ into a covariance, with the weight ss′.
func addProduct(covariance *rolling.Average, a, b departure, keep float32) {
	if weight := a.slope * b.slope; weight > 0 {
		covariance.Sum = keep*covariance.Sum + a.value*b.value
		covariance.Weight = keep*covariance.Weight + weight
	}
}

// leastSlope keeps the products of slopes clear of denormal numbers, which are slow.
const leastSlope = 1e-4

// mostRate keeps a year's sum of rates within single precision.
const mostRate = 1e30

// NoteCount records a joint species' count. When its first year is over, what
// was learned in that year is dropped.
func (m *MAR) NoteCount(species int, c Count) {
	d, keep := &m.species[species].departures, rolling.Keep(m.settings.Params.Memory)
	if c.Seasoned && !d.seasoned {
		*d = departures{seasoned: true}
		m.forgetShared(species)
	}
	d.before = departure{}
	if c.Period == d.period+1 {
		d.before = d.now
	}
	if !c.Seasoned {
		d.firstYearRate.Add(float32(min(c.Caught/c.Exposure, mostRate)), 1, 1)
		c.Norm = float64(d.firstYearRate.MeanOrZero())
	}
	usual := c.Exposure * c.Norm
	y := float32(fastmath.Log((1 + c.Caught) / (1 + usual)))
	s := float32(max(usual/(1+usual), leastSlope))
	d.period, d.fresh = c.Period, true
	d.now = departure{y - s*d.mean.Mean(0, meanPrior), s}
	d.mean.Add(y/s, s*s, keep)
	d.evenness.Add(s*s, s*s, keep)
	addProduct(&d.lag0, d.now, d.now, keep)
	addProduct(&d.lag1, d.now, d.before, keep)
	d.noise *= keep
	if c.Whole {
		d.noise += float32(countingVariance(c.Caught))
	}
}

// meanPrior, in counts, holds the mean of x at zero until there are enough to tell it.
const meanPrior = 25

// countingVariance estimates the variance of ln(1 + n) from a Poisson count n
// itself. With Δ the backward difference of ln(1 + n), it is the start of a series
// whose mean is that variance exactly:
//
//	n·Δ² − n(n − 1)·(ΔΔ)²/2
func countingVariance(n float64) float64 {
	if whole := int(min(n+0.5, 1e6)); whole < len(smallVariances) {
		return smallVariances[whole]
	}
	return 1 / (n + 1.5)
}

var smallVariances = func() (variances [16]float64) {
	for i := 1; i < len(variances); i++ {
		n := float64(i)
		step := math.Log1p(1 / n)
		bend := step - math.Log1p(1/max(n-1, 1))
		variances[i] = n*step*step - n*(n-1)*bend*bend/2
	}
	return variances
}()

// forgetShared drops a joint species' covariances with the others.
func (m *MAR) forgetShared(species int) {
	for a, i := range m.joint {
		for b, j := range m.joint[:a] {
			if i == species || j == species {
				m.between[pairIndex(a, b)].departures = sharedDepartures{}
			}
		}
	}
}

// rollDepartures adds the latest period to the covariances between species.
func (m *MAR) rollDepartures(keep float32) {
	for a, i := range m.joint {
		first := &m.species[i].departures
		if !first.fresh {
			continue
		}
		for b, j := range m.joint[:a] {
			if second := &m.species[j].departures; second.fresh {
				shared := &m.between[pairIndex(a, b)].departures
				addProduct(&shared.together, first.now, second.now, keep)
				addProduct(&shared.firstLater, first.now, second.before, keep)
				addProduct(&shared.secondLater, second.now, first.before, keep)
			}
		}
	}
	for _, i := range m.joint {
		m.species[i].departures.fresh = false
	}
}

// together returns the covariance of the departures of joint[a] and joint[b].
func (m *MAR) together(a, b int) rolling.Average {
	return m.between[pairIndex(max(a, b), min(a, b))].departures.together
}

// following returns that of joint[a] with joint[b] a period before.
func (m *MAR) following(a, b int) rolling.Average {
	if a > b {
		return m.between[pairIndex(a, b)].departures.firstLater
	}
	return m.between[pairIndex(b, a)].departures.secondLater
}

// layout leaves out before and fresh, which matter only within a period.
func (d *departures) layout(c *wire.Codec) {
	c.Single(&d.now.slope)
	if d.now.slope == 0 {
		return // It has never been joint.
	}
	c.Single(&d.now.value)
	c.Int(&d.period)
	c.Bool(&d.seasoned)
	for _, a := range [...]*rolling.Average{&d.mean, &d.evenness, &d.lag0, &d.lag1, &d.firstYearRate} {
		a.Layout(c)
	}
	c.Single(&d.noise)
}

func (s *sharedDepartures) layout(c *wire.Codec) {
	s.together.Layout(c)
	s.firstLater.Layout(c)
	s.secondLater.Layout(c)
}
