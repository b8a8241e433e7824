package coherence

import (
	"math/rand/v2"
	"slices"
)

const (
	// testDraws is the number of imitations behind a p-value, which is thus 0.01 at least.
	testDraws = 99
	// medianDraws is the number behind a typical r.
	medianDraws = 19
)

// Seasons says what unrelated series may have in common. Its zero value says nothing.
type Seasons struct {
	// TimeOfYear holds each period's, from 0 to 1.
	TimeOfYear []float64
	// Of is empty, or has an element for each series.
	Of []Season
}

// Season is what is known of one series' season. Its slices may end early.
type Season struct {
	// Removed is a seasonal mean that was taken from the series. A smooth one leaves
	// the same ripples in every series that starts or stops abruptly.
	Removed []float64
	// Absent marks the periods in which it cannot vary, as a count cannot in a
	// winter of zeros.
	Absent []bool
}

// Null says what coherence the series would show if they were unrelated. It
// imitates each with series that have its season, its gaps, its persistence and
// its quiet and lively times, and nothing else of it.
//
// Its p-values compare the coherence of what is new in each period, once season
// and persistence are taken out, as in Haugh's (1976) test of two series. The r of
// the whole series depends too much on how well those two are imitated.
//
// A Null is not safe for concurrent use.
type Null struct{ whole, news *ensemble }

// Null prepares the imitations.
func (a *Analysis) Null(seasons Seasons, rng *rand.Rand) *Null {
	originals := make([]*original, len(a.x))
	for i, x := range a.x {
		var season Season
		if len(seasons.Of) > 0 {
			season = seasons.Of[i]
		}
		originals[i] = newOriginal(x, seasons.TimeOfYear, season)
	}
	return &Null{
		whole: newEnsemble(originals, (*original).whole, a.maxDelay, rng),
		news:  newEnsemble(originals, (*original).news, a.maxDelay, rng),
	}
}

// Chance returns the median r that the set would show if its series were
// unrelated. It is above zero because R takes absolute values and the best delay,
// the more so the shorter and smoother the series, and because seasons are kept.
func (n *Null) Chance(set []int) float64 { return median(n.whole.apart(set, medianDraws)) }

// Together returns the chance that unrelated series are as coherent as the set.
func (n *Null) Together(set []int) (p float64) {
	return pValue(n.news.observed(set), n.news.apart(set, testDraws))
}

// Add is Getz's test of adding series to a set. Any addition changes r, and an
// unrelated one lowers it. So the added series are compared with imitations in
// their place. Add returns the median r with those, and the chance that they
// make the set as coherent as the real ones do.
func (n *Null) Add(set, added []int) (unrelated, p float64) {
	unrelated = median(n.whole.replacing(set, added, medianDraws))
	return unrelated, pValue(n.news.observed(slices.Concat(set, added)), n.news.replacing(set, added, testDraws))
}

func median(draws []float64) float64 { return slices.Sorted(slices.Values(draws))[len(draws)/2] }

// pValue returns the share of the draws, with the observed value as one more, that reach it.
func pValue(observed float64, draws []float64) float64 {
	reached := 1
	for _, r := range draws {
		if r >= observed-1e-9 {
			reached++
		}
	}
	return float64(reached) / float64(len(draws)+1)
}
