package backtest

import (
	"math"

	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/model/distribution"
	"github.com/forecastd/forecastd/internal/model/fastmath"
	"github.com/forecastd/forecastd/internal/model/score"
)

// point is a species' count in one period.
type point struct {
	period int
	// value is ln(1 + rate), the scale of all scores.
	value float64
	// passed says whether the count was above its threshold, and warned whether
	// that alert was firing once the count was in.
	passed, warned bool
	// climateScore is climatology's score for this period as made from
	// climateYearsBack or more years before it, which is 0 until it is worked out.
	// Most leads share it.
	climateScore     float64
	climateYearsBack int
}

// series is one species at one site.
type series struct {
	*run
	points []point
	// seen is how many of the points the model has been shown.
	seen         int
	hasThreshold bool
	// changes and sums are by lead, from 1.
	changes []window
	sums    []scoreSums
	// latest is the last values of the first latestSeen points.
	latest     window
	latestSeen int
	// quantiles and sample are workspace.
	quantiles, sample []float64
}

func newSeries(r *run) *series {
	leads := r.network.Config.Leads
	return &series{
		run:       r,
		changes:   make([]window, leads),
		sums:      make([]scoreSums, leads),
		quantiles: make([]float64, len(r.probabilities)),
	}
}

// score takes the forecasts made once the species' next count is in, and scores
// those whose period was counted too.
func (s *series) score(leads []model.Lead) {
	origin := &s.points[s.seen]
	s.learnChanges()
	s.seen++
	if s.seen < s.WarmUp {
		return
	}
	for i := s.seen; i < len(s.points); i++ {
		target := &s.points[i]
		lead := target.period - origin.period
		if lead > len(leads) {
			break
		}
		sums := &s.sums[lead-1]
		s.scoreModel(sums, &leads[lead-1].Distribution, target.value)
		sums.persistence += s.scorePersistence(lead, target)
		sums.climatology += s.scoreClimatology(lead, target)
	}
}

// scoreModel adds one case to the sums.
func (s *series) scoreModel(sums *scoreSums, d *distribution.Distribution, truth float64) {
	// A count that equals a bound is inside it, whatever the logarithms' last digits.
	const rounding = 1e-9
	var buffer [distribution.MaxQuantiles]float64
	rates := d.Quantiles(&buffer, s.bounds)
	median := len(s.levels)
	s.quantiles[median] = logRate(rates.Median())
	for i := range s.levels {
		lower, upper := rates.Interval(i)
		s.quantiles[median-1-i], s.quantiles[median+1+i] = logRate(lower), logRate(upper)
	}
	sums.cases++
	sums.wis += score.WeightedInterval(s.probabilities, s.quantiles, truth)
	sums.absolute += math.Abs(truth - s.quantiles[median])
	if sums.covered == nil {
		sums.covered = make([]int, len(s.levels))
	}
	for i := range s.levels {
		lower, upper := s.quantiles[median-1-i], s.quantiles[median+1+i]
		if lower-rounding <= truth && truth <= upper+rounding {
			sums.covered[i]++
		}
	}
}

// logRate returns ln(1 + rate) to 1e-10, far finer than a published rate. Zero stays
// exact, so that a perfect forecast of nothing scores 0.
func logRate(rate float64) float64 {
	if rate == 0 {
		return 0
	}
	return fastmath.Log(1 + rate)
}

// scoreSums sums the scores of some cases.
type scoreSums struct {
	cases int
	// wis is the model's weighted interval score, and absolute its median's error.
	wis, absolute float64
	// persistence and climatology are the baselines' weighted interval scores.
	persistence, climatology float64
	// covered counts the cases within the interval of each level.
	covered []int
}

func (s *scoreSums) add(other *scoreSums) {
	s.cases += other.cases
	s.wis += other.wis
	s.absolute += other.absolute
	s.persistence += other.persistence
	s.climatology += other.climatology
	if s.covered == nil && other.covered != nil {
		s.covered = make([]int, len(other.covered))
	}
	for i, n := range other.covered {
		s.covered[i] += n
	}
}

// mean returns the mean scores of one or more cases.
func (s *scoreSums) mean(levels []float64, species string, lead int) Score {
	cases := float64(s.cases)
	mean := Score{
		Species:       species,
		Lead:          lead,
		Cases:         s.cases,
		WIS:           s.wis / cases,
		AbsoluteError: s.absolute / cases,
		Persistence:   s.against(s.persistence),
		Climatology:   s.against(s.climatology),
	}
	for i, level := range levels {
		mean.Coverage = append(mean.Coverage, Coverage{Level: level, Covered: float64(s.covered[i]) / cases})
	}
	return mean
}

// against sets the model beside a baseline with the given sum of scores.
func (s *scoreSums) against(sum float64) Baseline {
	// No skill can be measured against a baseline that is perfect.
	const perfect = 1e-9
	baseline := Baseline{WIS: sum / float64(s.cases)}
	if baseline.WIS >= perfect {
		baseline.Skill = new(1 - s.wis/sum)
	}
	return baseline
}
