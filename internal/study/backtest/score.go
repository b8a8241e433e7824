package backtest

import (
	"math"

	"github.com/forecastd/forecastd/online"
)

// point is a species' count in one period.
type point struct {
	period int
	// value is ln(1 + rate).
	rate, value float64
	// warned says whether the threshold alert was firing once this count was in.
	warned bool
	// climate is climatology's score for this period as made from climateBack or
	// more years before it. climateBack is 0 until it has been worked out.
	climate     float64
	climateBack int
}

// series is one species at one site.
type series struct {
	points []point
	// seen is how many of the points the model has been shown.
	seen         int
	threshold    float64
	hasThreshold bool
	// changes and tallies are by lead, from 1.
	changes []window
	tallies []tally
	// latest is the last values, sorted, as they were when latestSeen were seen.
	latest     []float64
	latestSeen int
	// quantiles and sample are workspace.
	quantiles, sample []float64
}

func newSeries(r *run) *series {
	return &series{
		changes:   make([]window, r.cfg.Leads),
		tallies:   make([]tally, r.cfg.Leads),
		quantiles: make([]float64, len(r.probabilities)),
	}
}

// tally sums the scores of some cases.
type tally struct {
	cases                    int
	wis, absolute            float64
	persistence, climatology float64
	// covered is by level.
	covered []int
}

func (t *tally) add(u *tally) {
	t.cases += u.cases
	t.wis += u.wis
	t.absolute += u.absolute
	t.persistence += u.persistence
	t.climatology += u.climatology
	if t.covered == nil && u.covered != nil {
		t.covered = make([]int, len(u.covered))
	}
	for i, n := range u.covered {
		t.covered[i] += n
	}
}

// score takes the predictions made once the species' next count is in, and scores
// those whose period was counted too.
func (s *series) score(r *run, predictions []online.Prediction, warned bool) {
	origin := &s.points[s.seen]
	origin.warned = warned
	s.learnChanges()
	if s.seen++; s.seen < r.WarmUp {
		return
	}
	for i := s.seen; i < len(s.points) && s.points[i].period-origin.period <= len(predictions); i++ {
		target := &s.points[i]
		lead := target.period - origin.period
		t := &s.tallies[lead-1]
		s.scoreModel(r, t, &predictions[lead-1], target.value)
		t.persistence += s.scorePersistence(r, lead, target)
		t.climatology += s.scoreClimatology(r, lead, target)
	}
}

func (s *series) scoreModel(r *run, t *tally, p *online.Prediction, truth float64) {
	const rounding = 1e-9
	q, middle := s.quantiles, len(p.Intervals)
	for k := range q {
		q[k] = math.Log(1 + quantile(p, k)) // Faster than Log1p, whose last digits no score shows.
	}
	t.cases++
	t.wis += intervalScore(r.probabilities, q, truth)
	t.absolute += math.Abs(truth - q[middle])
	if t.covered == nil {
		t.covered = make([]int, middle)
	}
	for i := range middle {
		if q[middle-1-i]-rounding <= truth && truth <= q[middle+1+i]+rounding {
			t.covered[i]++
		}
	}
}

// intervalScore returns the weighted interval score of Bracher et al. (2021),
// which is twice the mean pinball loss of the quantiles.
func intervalScore(probabilities, quantiles []float64, truth float64) float64 {
	var loss float64
	for k, p := range probabilities {
		miss := truth - quantiles[k]
		if miss < 0 {
			p--
		}
		loss += p * miss
	}
	return 2 * loss / float64(len(probabilities))
}
