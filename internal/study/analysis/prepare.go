package analysis

import (
	"maps"
	"math"
	"slices"

	"github.com/forecastd/forecastd/models/series"
)

// Preparation says how rates become the series that are modelled. Covariates
// go through the same steps but for the transform.
type Preparation struct {
	// Transform is "log", "power" or "none", and Power its exponent: 0 for the
	// first and 1 for the last.
	Transform string       `json:"transform"`
	Power     series.Power `json:"power"`
	// Season is "auto", "mean", "difference" or "none".
	Season string `json:"season"`
	// Difference is the number of ordinary differences taken.
	Difference int  `json:"difference"`
	Detrend    bool `json:"detrend"`
}

const (
	// leastValues and leastPairs are what a series needs for any model.
	leastValues = 10
	leastPairs  = 5
	// leastCatches keeps a stray or two from passing for a population.
	leastCatches = 3
	// seasonal is the share of variance from which a seasonal mean is called for.
	seasonal = 0.05
	// leastPerYear is the two periods a year that a season needs, less a calendar's rounding.
	leastPerYear = 1.9
)

// table holds a site's series on one axis of periods.
type table struct {
	first, length       int
	species, covariates []*variable // by name
}

// variable is one species or covariate.
type variable struct {
	name string
	// caught is the number of periods with a rate above zero.
	caught int
	// values are the transformed rates or the covariate's readings.
	values []float64
	// baseline is the trend and season taken from them, and line the trend alone.
	// Both run on for the leads.
	baseline, line []float64
	// x is what is left, differenced and then centered by taking away mean.
	x    []float64
	mean float64
	// seasonShare is nil where the series is too short to show a season.
	seasonShare   *float64
	seasonRemoved bool
	slope         float64
	// leads is the number of leads before a time of year that was never counted.
	leads int
	// lack says why the series cannot be modelled, if so. With scattered it lacks
	// only successive periods, and can still be compared with another site's.
	lack      string
	scattered bool
}

// tabulate lays out and prepares a site's series: all of them, or else only the
// species named.
func (a *Analyzer) tabulate(site *Site, only []string) *table {
	t := &table{}
	if len(site.Observations) == 0 {
		return t
	}
	t.first = site.Observations[0].Period
	t.length = site.Observations[len(site.Observations)-1].Period - t.first + 1
	species, covariates := map[string]*variable{}, map[string]*variable{}
	for _, o := range site.Observations {
		for _, c := range o.Catches {
			if only == nil || slices.Contains(only, c.Species) {
				v := t.variable(species, c.Species, math.NaN())
				v.values[o.Period-t.first] = a.opt.Power.Apply(c.Rate())
				if c.Count > 0 {
					v.caught++
				}
			}
		}
		for _, c := range o.Covariates {
			if only == nil {
				t.variable(covariates, c.Name, a.unrecorded(c.Name)).values[o.Period-t.first] = c.Value
			}
		}
	}
	year := a.yearOf(t)
	for _, name := range slices.Sorted(maps.Keys(species)) {
		t.species = append(t.species, a.prepare(species[name], year, true))
	}
	for _, name := range slices.Sorted(maps.Keys(covariates)) {
		t.covariates = append(t.covariates, a.prepare(covariates[name], year, false))
	}
	return t
}

// unrecorded returns a covariate's value in a period with no record of it: a
// control was not applied, and anything else is unknown.
func (a *Analyzer) unrecorded(name string) float64 {
	if slices.Contains(a.cfg.Controls, name) {
		return 0
	}
	return math.NaN()
}

func (t *table) variable(in map[string]*variable, name string, fill float64) *variable {
	if in[name] == nil {
		in[name] = &variable{name: name, values: slices.Repeat([]float64{fill}, t.length)}
	}
	return in[name]
}

// timeOfYear places each period of a table, and each lead after it, in a year.
type timeOfYear struct {
	slot, year []int
	slots      int
}

// yearOf gives a year a slot for each day, or for each month at a step of months or years.
func (a *Analyzer) yearOf(t *table) timeOfYear {
	y := timeOfYear{slots: 12}
	daily := a.cfg.Step.Unit == "d" || a.cfg.Step.Unit == "w"
	if daily {
		y.slots = 365
	}
	for i := range t.length + a.cfg.Leads {
		start := a.calendar.Start(t.first + i)
		slot := int(start.Month()) - 1
		if daily {
			slot = min(start.YearDay(), 365) - 1
		}
		y.slot = append(y.slot, slot)
		y.year = append(y.year, start.Year())
	}
	return y
}

// differences returns the lag of each difference to take.
func (a *Analyzer) differences() []int {
	lags := slices.Repeat([]int{1}, a.opt.Difference)
	if a.opt.Season == "difference" {
		lags = append(lags, max(1, int(math.Round(a.calendar.PerYear()))))
	}
	return lags
}

// prepare fills in v from its values: it takes away the trend and the season,
// takes differences, centers what is left, and judges whether that can be modelled.
func (a *Analyzer) prepare(v *variable, year timeOfYear, isSpecies bool) *variable {
	v.baseline = make([]float64, len(year.slot))
	// A trend and a season bias each other unless the years are whole, so each is
	// fitted again without the other.
	rounds := 1
	if a.opt.Detrend {
		rounds = 3
	}
	trend, season := slices.Clone(v.baseline), slices.Clone(v.baseline)
	for range rounds {
		if a.opt.Detrend {
			var intercept float64
			intercept, v.slope = series.Trend(minus(v.values, season))
			for t := range trend {
				trend[t] = intercept + v.slope*float64(t)
			}
		}
		season = a.season(v, minus(v.values, trend), year)
	}
	for t := range v.baseline {
		v.baseline[t] = trend[t] + season[t]
	}
	v.line = trend
	v.x = minus(v.values, v.baseline)
	for _, lag := range a.differences() {
		v.x = series.Difference(v.x, lag)
	}
	v.x, v.mean = series.Center(v.x)
	v.lack = v.lacks(isSpecies)
	v.leads = a.cfg.Leads
	if v.seasonRemoved {
		slotsPerPeriod := int(math.Ceil(float64(year.slots) / a.calendar.PerYear()))
		v.leads = year.known(v.values, slotsPerPeriod)
	}
	return v
}

// known returns the number of leads after x that fall within reach slots of a
// time of year at which x has a value. Past those a seasonal mean is a guess.
func (y timeOfYear) known(x []float64, reach int) int {
	near := make([]bool, y.slots)
	for t, v := range x {
		if math.IsNaN(v) {
			continue
		}
		for d := -reach; d <= reach; d++ {
			near[(y.slot[t]+d+y.slots)%y.slots] = true
		}
	}
	if lead := slices.IndexFunc(y.slot[len(x):], func(slot int) bool { return !near[slot] }); lead >= 0 {
		return lead
	}
	return len(y.slot) - len(x)
}

// season judges the season of x, and returns the means to take from it.
func (a *Analyzer) season(v *variable, x []float64, year timeOfYear) []float64 {
	means := make([]float64, len(year.slot))
	// A season needs a history that reaches into a second year.
	if perYear := a.calendar.PerYear(); perYear < leastPerYear || float64(span(x)) < 1.2*perYear {
		return means
	}
	fit := series.FitSeason(x, year.slot, year.year, year.slots)
	v.seasonShare = &fit.Share
	v.seasonRemoved = a.opt.Season == "mean" || a.opt.Season == "auto" && fit.Share >= seasonal
	if v.seasonRemoved {
		for t, slot := range year.slot {
			means[t] = fit.Means[slot]
		}
	}
	return means
}

// minus returns x − y over x's length.
func minus(x, y []float64) []float64 {
	d := make([]float64, len(x))
	for t := range x {
		d[t] = x[t] - y[t]
	}
	return d
}

// span returns the number of periods from x's first value to its last.
func span(x []float64) int {
	for len(x) > 0 && math.IsNaN(x[0]) {
		x = x[1:]
	}
	for len(x) > 0 && math.IsNaN(x[len(x)-1]) {
		x = x[:len(x)-1]
	}
	return len(x)
}

// complete returns the number of periods in which every series has a value, as
// it has in each of the given number of periods before.
func complete(x [][]float64, lags int) int {
	n, run := 0, 0
	for t := range x[0] {
		run++
		for _, s := range x {
			if math.IsNaN(s[t]) {
				run = 0
			}
		}
		if run > lags {
			n++
		}
	}
	return n
}

func seriesOf(variables []*variable) [][]float64 {
	x := make([][]float64, len(variables))
	for i, v := range variables {
		x[i] = v.x
	}
	return x
}

func namesOf(variables []*variable) []string {
	names := make([]string, len(variables))
	for i, v := range variables {
		names[i] = v.name
	}
	return names
}

func find(variables []*variable, name string) *variable {
	if i := slices.IndexFunc(variables, func(v *variable) bool { return v.name == name }); i >= 0 {
		return variables[i]
	}
	return nil
}
