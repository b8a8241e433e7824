package sim

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/models"
)

const (
	leastFitted    = 12
	maxFittedOrder = 4
	// periodsPerJointSpecies keeps a joint model from outgrowing its data.
	periodsPerJointSpecies = 20
	maxJointSpecies        = 12
)

// Fitted imitates a site. Its species' seasonal anomalies follow an
// autoregression, driven by the site's own residuals: each period borrows those
// of a period at the same time of year, together with that period's efforts and
// gaps. So quiet seasons stay quiet, and outbreaks keep their size.
type Fitted struct {
	calendar ingest.Calendar
	norm     func(species string, period int) float64
	species  []string
	// fractional marks the species whose counts are not whole.
	fractional []bool
	// offset is a species' mean anomaly, and peak its highest rate.
	offset, peak []float64
	groups       []group

	first int
	// effort and residual are indexed [period − first][species]. Effort is zero
	// where a species was not counted.
	effort, residual [][]float64
}

// group is some of the species, by index, with their model.
type group struct {
	members []int
	model   models.MAR
}

// Fit fits a site's periods, oldest first. norm returns a species' usual rate at
// a period's time of year. The most abundant species are modelled jointly, the
// rest one by one, at the order up to 4 with the least BIC.
func Fit(cal ingest.Calendar, periods []ingest.Observation, norm func(species string, period int) float64) (*Fitted, error) {
	periods = slices.DeleteFunc(slices.Clone(periods), func(o ingest.Observation) bool { return len(o.Catches) == 0 })
	if len(periods) < leastFitted {
		return nil, fmt.Errorf("fitting a model needs counts in %d periods, and there are %d", leastFitted, len(periods))
	}
	f := &Fitted{calendar: cal, norm: norm, species: byAbundance(periods), first: periods[0].Period}
	anomalies := f.tabulate(periods)
	joint := max(1, min(len(f.species), len(periods)/periodsPerJointSpecies, maxJointSpecies))
	firstSingle := 0
	// A joint fit fails where some species repeat others; then all go singly.
	if g, ok := f.fitGroup(anomalies, 0, joint, len(periods)); ok {
		f.groups = append(f.groups, g)
		firstSingle = joint
	}
	for i := firstSingle; i < len(f.species); i++ {
		g, _ := f.fitGroup(anomalies, i, i+1, len(periods)) // A constant species needs no model.
		f.groups = append(f.groups, g)
	}
	return f, nil
}

// fitGroup fits a range of species. Covariances taken across gaps can overstate
// persistence, and the simulation would then swing too widely. The sign of that
// is residuals larger than the model expects, so it damps the covariances until
// the two agree.
func (f *Fitted) fitGroup(anomalies *mat.Dense, from, to, periods int) (g group, ok bool) {
	for i := from; i < to; i++ {
		g.members = append(g.members, i)
	}
	gamma := models.Autocovariances(anomalies.Slice(0, len(f.effort), from, to), maxFittedOrder)
	for range 10 {
		g.model, ok = choose(gamma, periods)
		f.findResiduals(g, anomalies)
		if !ok || f.agrees(g) {
			break
		}
		for lag, c := range gamma {
			c.Scale(math.Pow(0.99, float64(lag)), c)
		}
	}
	return g, ok
}

// agrees reports whether each member's mean squared residual is at most 15% over
// the variance that the model gives it.
func (f *Fitted) agrees(g group) bool {
	for k, i := range g.members {
		excess := 0.0
		for t, residual := range f.residual {
			if f.effort[t][i] > 0 {
				excess += residual[i]*residual[i] - 1.15*g.model.Innovation.At(k, k)
			}
		}
		if excess > 0 {
			return false
		}
	}
	return true
}

// byAbundance returns the species by their sum of ln(1 + rate), largest first.
func byAbundance(periods []ingest.Observation) []string {
	totals := map[string]float64{}
	for _, o := range periods {
		for _, c := range o.Catches {
			totals[c.Species] += math.Log1p(c.Rate())
		}
	}
	return slices.SortedFunc(maps.Keys(totals), func(a, b string) int {
		return cmp.Or(cmp.Compare(totals[b], totals[a]), cmp.Compare(a, b))
	})
}

// tabulate notes the efforts, and returns the anomalies about their means, with
// NaN in gaps.
func (f *Fitted) tabulate(periods []ingest.Observation) *mat.Dense {
	span, n := periods[len(periods)-1].Period-f.first+1, len(f.species)
	anomalies := mat.NewDense(span, n, slices.Repeat([]float64{math.NaN()}, span*n))
	for range span {
		f.effort = append(f.effort, make([]float64, n))
		f.residual = append(f.residual, make([]float64, n))
	}
	f.fractional, f.offset, f.peak = make([]bool, n), make([]float64, n), make([]float64, n)
	for _, o := range periods {
		for _, c := range o.Catches {
			i := slices.Index(f.species, c.Species)
			anomalies.Set(o.Period-f.first, i, math.Log1p(c.Rate())-math.Log1p(f.norm(c.Species, o.Period)))
			f.effort[o.Period-f.first][i] = c.Effort
			f.fractional[i] = f.fractional[i] || c.Count != math.Round(c.Count)
			f.peak[i] = max(f.peak[i], c.Rate())
		}
	}
	for i := range n {
		f.offset[i] = f.center(i, anomalies.RawRowView)
	}
	return anomalies
}

// center takes a species' mean out of the rows in which it was counted, and
// returns it. A persistent model would multiply any mean left in its residuals.
func (f *Fitted) center(i int, row func(t int) []float64) float64 {
	var sum, count float64
	for t, effort := range f.effort {
		if effort[i] > 0 {
			sum += row(t)[i]
			count++
		}
	}
	for t := range f.effort {
		row(t)[i] -= sum / count
	}
	return sum / count
}

// choose returns the Yule-Walker fit with the least BIC, or false if the series
// are constant or repeat one another.
func choose(gamma []*mat.Dense, periods int) (best models.MAR, ok bool) {
	// The orders before an error are sound, and they are all that is needed.
	fits, _ := models.Whittle(gamma)
	n, _ := gamma[0].Dims()
	least := math.Inf(1)
	for order, fit := range fits {
		logDet, _ := mat.LogDet(fit.Innovation)
		if bic := float64(periods)*logDet + math.Log(float64(periods))*float64(order*n*n); bic < least {
			best, least = fit, bic
		}
	}
	return best, len(fits) > 0
}

// findResiduals fills a gap with its prediction, which leaves it no residual.
func (f *Fitted) findResiduals(g group, anomalies *mat.Dense) {
	var past [][]float64
	for t := range f.residual {
		x := make([]float64, len(g.members))
		addPrediction(x, g.model, past)
		for k, i := range g.members {
			if f.effort[t][i] > 0 {
				f.residual[t][i] = anomalies.At(t, i) - x[k]
				x[k] = anomalies.At(t, i)
			}
		}
		past = append(past, x)
	}
	for _, i := range g.members {
		f.center(i, func(t int) []float64 { return f.residual[t] })
	}
}

// Start returns the process. It has a record for each effort, and no covariates.
func (f *Fitted) Start(random *rand.Rand) Process {
	pasts := make([][][]float64, len(f.groups))
	for i := range pasts {
		pasts[i] = make([][]float64, maxFittedOrder)
	}
	return func(period int) (records []ingest.Record) {
		donor, found := f.donor(period, random)
		for at, g := range f.groups {
			x := make([]float64, len(g.members))
			addPrediction(x, g.model, pasts[at])
			for k, i := range g.members {
				if found && f.effort[donor][i] > 0 {
					x[k] += f.residual[donor][i]
					records = addCount(records, f.effort[donor][i], f.count(i, period, x[k], f.effort[donor][i], random))
				}
			}
			pasts[at] = append(pasts[at][1:], x)
		}
		return records
	}
}

// donor draws a row from those within two weeks, or one period, of the same time
// of year. It reports false if the site's history never reached that season.
func (f *Fitted) donor(period int, random *rand.Rand) (row int, found bool) {
	year := f.calendar.PerYear()
	if year < 2 {
		return random.IntN(len(f.effort)), true
	}
	reach := max(1, int(year/26))
	var rows []int
	for center := math.Mod(float64(period-f.first), year) - year; center < float64(len(f.effort)+reach); center += year {
		nearest := int(math.Round(center))
		for row := max(0, nearest-reach); row <= min(nearest+reach, len(f.effort)-1); row++ {
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 {
		return 0, false
	}
	return rows[random.IntN(len(rows))], true
}

// count turns an anomaly of species i into what a trap catches with some effort.
func (f *Fitted) count(i, period int, anomaly, effort float64, random *rand.Rand) ingest.Value {
	rate := max(0, math.Expm1(math.Log1p(f.norm(f.species[i], period))+f.offset[i]+anomaly))
	// A linear model of logarithms knows no carrying capacity, so give it one.
	count := min(min(rate, 2*f.peak[i])*effort, limits.Magnitude)
	if f.fractional[i] {
		return ingest.Value{Name: f.species[i], Value: tidy(count)}
	}
	// Rounding up as often as the fraction says keeps a rare species' mean.
	return ingest.Value{Name: f.species[i], Value: math.Floor(count + random.Float64())}
}

// addCount puts a count into the record with its effort, adding one if need be.
func addCount(records []ingest.Record, effort float64, count ingest.Value) []ingest.Record {
	at := slices.IndexFunc(records, func(r ingest.Record) bool { return r.Effort == effort })
	if at < 0 {
		at = len(records)
		records = append(records, ingest.Record{Effort: effort})
	}
	records[at].Counts = append(records[at].Counts, count)
	return records
}
