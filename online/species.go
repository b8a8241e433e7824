package online

import (
	"math"
	"math/bits"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/base/linalg"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// species is one species' part of a site's state. Its series is the logarithm
// of its expected rate.
type species struct {
	series
	// first is the first period in which it was counted, and caught the number
	// of periods in which that count was above zero.
	first, caught int
	// rate is its latest rate, and varied says whether that has ever changed.
	rate   float64
	varied bool
	// fractional says whether any catch was not a whole number.
	fractional bool
	// joint says whether it is among the species modelled together.
	joint bool
	// least is the smallest catch above zero, up to 1; usual is the mean catch.
	least, usual float64
	// effort is the effort expected of coming periods.
	effort float64
	// top is the series' highest value so far.
	top float32
	extent
	// white, season and detail are the filter's at the latest count.
	white, season, detail float32

	blends [anchors]blend
	spread spread
	// pending holds the predictions at the anchors whose periods are still to come.
	pending [2*lastAnchor - 1]prediction
	// climate is the size of the norm's errors, for the track record.
	climate average
}

// prediction is a forecast with what is needed to learn from its error.
type prediction struct {
	period int32
	// base is the center before its corrections. variance is the filter's, and
	// zero in an empty slot.
	base, variance float32
	correction     [corrections]float32
	center         float32
	// nominal is the scale before learning, and height the regressor of its tilt.
	nominal, height float32
}

func (sp *species) slot(anchor, period int) *prediction {
	lead := 1 << anchor
	return &sp.pending[lead-1+period&(lead-1)]
}

// due returns the prediction of a period at an anchor's lead, if one was made.
func (sp *species) due(anchor, period int) (p *prediction, ok bool) {
	p = sp.slot(anchor, period)
	return p, p.variance > 0 && int(p.period) == period
}

// anchorAt returns the anchor that has the given lead, if one has.
func anchorAt(lead int) (anchor int, ok bool) {
	return bits.TrailingZeros(uint(lead)), lead <= lastAnchor && lead&(lead-1) == 0
}

// unit returns the smallest catch that the traps can tell from none: one insect,
// or less where counts are means or densities. The bound by the usual catch
// keeps one stray small number from making every zero a collapse.
func (sp *species) unit() float64 { return max(sp.least, min(1, sp.usual/100), tiny) }

func (sp *species) start(d *dynamics, period int, c ingest.Catch) {
	sp.first, sp.rate, sp.least, sp.effort = period, c.Rate(), 1, boundedEffort(c)
	value := math.Log(max(sp.rate, tiny/sp.effort))
	if sp.rate == 0 {
		value = math.Log(0.3 / sp.effort) // Somewhat less than one insect.
	}
	sp.filter.start(d, period, value)
	sp.top, sp.tails = float32(value), tails{1, 1}
	for i := range sp.blends {
		sp.blends[i] = newBlend()
	}
}

// predict fills p, but for its nominal scale, for the period of a projection. own and full are the anomalies
// that the species' own lags and the whole MAR forecast for it.
func (sp *species) predict(d *dynamics, filtered *projection, own, full float64, fitted bool, p *prediction) {
	f, lead := &sp.filter, filtered.period-sp.filter.last
	left, fade := d.decay(lead), d.fade(lead)
	norm := f.normWith(filtered.season)
	*p = prediction{period: int32(filtered.period), base: filtered.center, variance: filtered.variance}
	p.base -= slowReturn*(f.mean[slow]-f.level.mean(0, 1e-6))*left[slow] + seasonReturn*filtered.season
	p.correction = [corrections]float32{
		recent:    (f.mean[medium] + f.mean[fast]) * fade,
		lastNoise: sp.white * fade,
		detail:    filtered.detail - sp.detail*left[medium],
		bias:      1,
	}
	if fitted {
		p.correction[ownPast] = norm + float32(own) - filtered.center
		p.correction[otherPast] = float32(full - own)
	}
	lower, upper, share := anchorsAround(lead)
	p.center = p.base + (1-share)*sp.blends[lower].apply(&p.correction) + share*sp.blends[upper].apply(&p.correction)
	p.center = min(max(p.center, sp.top-maxFall), sp.top+maxRise)
	p.height = min(max(p.center-norm+(1-seasonInHeight)*filtered.season, -2), 2) / 2
}

// size fills in the nominal scales of predictions, from the projections they were
// made of. Each stage runs over them all, so that their logarithms overlap.
func (sp *species) size(d *dynamics, filtered []projection, predictions []prediction) {
	f := &sp.filter
	young := 1 / (1 + float64(f.last-sp.first)/(youngYears*max(d.perYear, 12)))
	var expected, logs [batch]float64
	for k := range predictions {
		p := &predictions[k]
		expected[k] = sp.expected(float64(p.center))
		turn := min(math.Abs(float64((filtered[k].season-sp.season)*d.fade(filtered[k].period-f.last))), 3)
		logs[k] = logNominal + young*youngScale + turnScale*turn +
			(variancePower+young*youngPower)*linalg.Log(float64(min(p.variance, maxVariance)))
	}
	for k := range predictions {
		logs[k] += logLevelScale(expected[k])
	}
	for k := range predictions {
		predictions[k].nominal = float32(linalg.Exp(logs[k]))
	}
}

const (
	// maxRise and maxFall bound a forecast's center around the species' record.
	maxRise, maxFall = 1.5, 250
	// maxTop is above the logarithm of the largest rate.
	maxTop = 231
	// maxVariance is the filter's variance where it knows nothing.
	maxVariance = 16
	// These shares of the slow departure from the level, and of the season, are not believed.
	slowReturn, seasonReturn = 0.15, 0.05
	// seasonInHeight is the share of the season that a forecast's height leaves out.
	seasonInHeight = 0.65
)

// distribution returns the forecast that the latest count's prediction of a period stands for.
func (sp *species) distribution(period int, p *prediction) distribution {
	factors := sp.spread.factors()
	return sp.around(sp.expected(float64(p.center)), factors.scale(period-sp.filter.last, p))
}

// distributions is distribution for the periods from first on.
func (sp *species) distributions(dst []distribution, first int, predictions []prediction) {
	factors := sp.spread.factors()
	for k := range predictions {
		dst[k].expected = sp.expected(float64(predictions[k].center))
	}
	for k := range predictions {
		dst[k] = sp.around(dst[k].expected, factors.scale(first+k-sp.filter.last, &predictions[k]))
	}
}

// expected returns the count that a value of the series stands for, as the argument of stabilize.
func (sp *species) expected(value float64) float64 { return linalg.Exp(value) / sp.resolution }

// around returns the distribution of the species' rate with an expected count and a scale.
func (sp *species) around(expected, scale float64) distribution {
	shift := sparseShift
	if !sp.varied {
		// A rate that has never changed is forecast as itself, ever more surely.
		// Zeros earn that slowly, as every season opens with some.
		run := float64(sp.counted) / 40
		if sp.rate > 0 {
			expected, shift, run = sp.rate/sp.resolution, 0, 8*run
		} else {
			expected /= 1 + run*run
		}
		scale /= 1 + run*run
	}
	scale *= margin - sparseMargin/(1+expected)
	if sp.varied && !sp.fractional && scale*(1+expected) < leastError*countScale {
		// Whole counts that vary at all vary by one. The slope of stabilize is about 1/(1 + x).
		scale = leastError * countScale / (1 + expected)
	}
	d := newDistribution(expected, shift, scale, &sp.extent)
	d.constant = !sp.varied
	return d
}

// climatology returns the distribution of the rate given only the time of year.
func (sp *species) climatology(norm float64) (d distribution, nominal float64) {
	expected := sp.expected(norm)
	nominal = linalg.Exp(logNominal + logLevelScale(expected))
	return sp.around(expected, nominal*float64(sp.climate.mean(1, 2))), nominal
}

// norm returns the logarithm of the usual rate at the time of year of a period.
func (sp *species) norm(d *dynamics, period int) float64 {
	return min(max(sp.filter.norm(d, period), float64(sp.top-maxFall)), float64(sp.top))
}

// usualRate returns the rate that a norm stands for.
func (sp *species) usualRate(norm float64) float64 {
	if !sp.varied {
		return sp.rate
	}
	return min(linalg.Exp(norm), limits.Magnitude)
}

// measure notes a catch's size, and returns it in the species' unit.
func (sp *species) measure(c ingest.Catch) count {
	catch := c.Rate() * boundedEffort(c)
	if catch > 0 {
		sp.least = min(sp.least, catch)
		sp.caught++
	}
	sp.fractional = sp.fractional || c.Count != math.Floor(c.Count)
	// The unit needs no more than this bound, which lets a huge count be forgotten.
	sp.usual += (min(catch, 1e4) - sp.usual) / float64(min(sp.counted+1, 100))
	return newCount(c, sp.unit())
}

// grade learns from the errors of the predictions of a period. newest is the one
// from the latest count, which stands in at the nearest anchor.
func (sp *species) grade(period int, newest *prediction, seen count) {
	nearest, upper, share := anchorsAround(period - sp.filter.last)
	if share >= 0.5 {
		nearest = upper
	}
	var due [anchors]*prediction
	var surprise, information [anchors]float64
	for anchor := range anchors {
		p, ok := sp.due(anchor, period)
		if anchor == nearest {
			p, ok = newest, true
		}
		if ok {
			due[anchor] = p
			surprise[anchor], information[anchor] = seen.evidence(float64(p.base+sp.blends[anchor].apply(&p.correction)), float64(p.variance))
		}
	}
	for anchor, p := range due {
		if p != nil {
			sp.blends[anchor].learn(p, surprise[anchor], information[anchor])
			sp.spread.learn(anchor, p, seen, anchor == nearest)
		}
	}
}

// observe moves the species on to a period in which it was counted.
func (sp *species) observe(d *dynamics, period int, c ingest.Catch, seen count) {
	u, top := sp.filter.observe(d, period, seen.evidence), sp.top
	sp.note(u.anomaly, u.information)
	sp.white, sp.season, sp.detail, sp.top = u.white, u.season, u.detail, min(max(sp.top, u.value), maxTop)
	sp.effort += 0.3 * (boundedEffort(c) - sp.effort)
	sp.varied = sp.varied || math.Abs(c.Rate()-sp.rate) > 1e-9*sp.rate
	sp.rate, sp.resolution = c.Rate(), sp.unit()/(countScale*sp.effort)
	sp.record = stabilize(linalg.Exp(float64(sp.top)) / sp.resolution)
	sp.room = max(0, min(roomKeep*sp.room+roomGain*max(0, float64(sp.top-top)-leastRise), likelyRecord-sp.record))
}

func (sp *species) layout(c *wire.Codec, d *dynamics, lags int) {
	sp.series.layout(c, d, lags)
	c.Int(&sp.first)
	c.Int(&sp.caught)
	c.Bool(&sp.varied)
	c.Bool(&sp.fractional)
	for _, v := range [...]*float64{&sp.rate, &sp.least, &sp.usual, &sp.effort, &sp.resolution, &sp.record, &sp.room} {
		c.Float(v)
	}
	for _, v := range [...]*float32{&sp.top, &sp.white, &sp.season, &sp.detail} {
		c.Single(v)
	}
	for i := range sp.blends {
		sp.blends[i].layout(c)
	}
	sp.spread.layout(c)
	sp.tails.layout(c)
	for i := range sp.pending {
		sp.pending[i].layout(c)
	}
	sp.climate.layout(c)
}

func (p *prediction) layout(c *wire.Codec) {
	if c.Single(&p.variance); p.variance == 0 {
		return
	}
	wire.Int(c, &p.period)
	c.Singles(p.correction[:])
	c.Single(&p.base)
	c.Single(&p.center)
	c.Single(&p.nominal)
	c.Single(&p.height)
}
