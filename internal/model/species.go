package model

import (
	"math"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/model/anchor"
	"github.com/forecastd/forecastd/internal/model/blend"
	"github.com/forecastd/forecastd/internal/model/distribution"
	"github.com/forecastd/forecastd/internal/model/fastmath"
	"github.com/forecastd/forecastd/internal/model/filter"
	"github.com/forecastd/forecastd/internal/model/forcing"
	"github.com/forecastd/forecastd/internal/model/rolling"
	"github.com/forecastd/forecastd/internal/model/spread"
	"github.com/forecastd/forecastd/internal/model/yearly"
)

// These bounds keep every product and exponential finite.
const (
	// tiny bounds efforts and units, and their inverses.
	tiny = 1e-9
	// maxLogRecord is above the logarithm of the largest rate.
	maxLogRecord = 231
	// maxFall, in logs, is the furthest that a center or norm lies below the record.
	maxFall = 250
)

// species is one species' part of a site's state. Its series is the logarithm
// of its expected rate. A copy shares nothing that changes.
type species struct {
	name   string
	filter filter.Filter
	// probation is nil unless the filter has lately started from its region's.
	probation *probation
	// first is the first period in which it was counted.
	first int
	// counted is the number of periods with a count, and caught of those above zero.
	counted, caught int
	// times holds the times of year at which it has been counted.
	times yearly.Times
	// rate is its latest rate, and varied says whether that has ever changed.
	rate   float64
	varied bool
	// fractional says whether any catch was not a whole number.
	fractional bool
	// leastCatch is the smallest catch above zero, up to 1; usualCatch is the mean.
	leastCatch, usualCatch float64
	// effort is the effort expected of coming periods.
	effort float64
	// logRecord is the series' highest value so far.
	logRecord float32
	extent    distribution.Extent
	profile   yearly.Profile
	// white, season and slope are the filter's at the latest count, and fine the profile's before it.
	white, season, slope, fine float32

	blends   [anchor.Count]blend.Blend
	response forcing.Response
	spread   spread.Spread
	// pending holds the predictions at the anchors whose periods are still to come.
	pending [2*anchor.LastLead - 1]prediction
	// climateError is the size of the norm's errors, for the track record.
	climateError rolling.Average
}

func boundedEffort(c ingest.Catch) float64 { return min(max(c.Effort, tiny), 1/tiny) }

// start readies a new species to observe its first catch.
func (sp *species) start(m *Model, period int, c ingest.Catch) {
	sp.name, sp.first = c.Species, period
	sp.rate, sp.effort = c.Rate(), boundedEffort(c)
	sp.leastCatch = 1
	value := math.Log(max(sp.rate, tiny/sp.effort))
	if sp.rate == 0 {
		value = math.Log(m.params.Count.FirstZero / sp.effort)
	}
	sp.filter.Start(m.dynamics, period, value)
	sp.logRecord = float32(value)
	sp.extent = distribution.NewExtent()
	sp.response = forcing.New(&m.params.Weather)
	for i := range sp.blends {
		sp.blends[i] = blend.New(&m.params.Blend)
	}
}

// unit returns the smallest catch that the traps can tell from none: one insect,
// or less where counts are means or densities. The bound by the usual catch
// keeps one stray small number from making every zero a collapse.
func (sp *species) unit() float64 { return max(sp.leastCatch, min(1, sp.usualCatch/100), tiny) }

// measure notes a catch's size, and returns it in the species' unit.
func (sp *species) measure(m *Model, c ingest.Catch) filter.Count {
	effort := boundedEffort(c)
	catch := c.Rate() * effort
	if catch > 0 {
		sp.leastCatch = min(sp.leastCatch, catch)
		sp.caught++
	}
	sp.fractional = sp.fractional || c.Count != math.Floor(c.Count)
	// A mean over about 100 counts. The unit needs no catch above 10,000, and that
	// bound lets a huge count be forgotten.
	sp.usualCatch += (min(catch, 1e4) - sp.usualCatch) / float64(min(sp.counted+1, 100))
	return filter.NewCount(&m.params.Count, c.Rate(), effort/sp.unit())
}

// observe moves the species on to a period in which it was counted.
func (sp *species) observe(m *Model, period int, c ingest.Catch, seen filter.Count) filter.Update {
	var u filter.Update
	if sp.probation != nil {
		u = sp.observeOnProbation(m, period, seen)
	} else {
		u = sp.filter.Observe(m.dynamics, period, seen.Evidence)
	}
	sp.counted++
	sp.times.Add(period, m.perYear)
	spot := yearly.SpotOf(period, m.perYear)
	sp.white, sp.season, sp.slope = u.White, u.Season, u.Slope
	sp.fine = sp.profile.At(&m.params.Profile, spot)
	sp.profile.Add(&m.params.Profile, spot, u.Anomaly, u.Information)
	sp.effort += m.params.Count.EffortGain * (boundedEffort(c) - sp.effort)
	sp.varied = sp.varied || math.Abs(c.Rate()-sp.rate) > 1e-9*sp.rate
	sp.rate = c.Rate()

	before := sp.logRecord
	sp.logRecord = min(max(before, u.Value), maxLogRecord)
	sp.extent.Update(&m.params.Distribution, sp.unit(), sp.effort, float64(sp.logRecord), float64(sp.logRecord-before))
	return u
}

// norm returns the logarithm of the usual rate at the time of year of a period.
func (sp *species) norm(m *Model, period int) float64 {
	return min(max(sp.filter.Norm(m.dynamics, period), float64(sp.logRecord-maxFall)), float64(sp.logRecord))
}

// usualRate returns the rate that a norm stands for.
func (sp *species) usualRate(norm float64) float64 {
	if !sp.varied {
		return sp.rate
	}
	return min(fastmath.Exp(norm), limits.Magnitude)
}

// expected returns the count, as a distribution's x, that a value of the series stands for.
func (sp *species) expected(value float64) float64 { return sp.extent.X(fastmath.Exp(value)) }
