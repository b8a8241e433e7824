package online

import (
	"strings"
	"sync"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/model/distribution"
)

// scratch is memory that the making of one message borrows.
type scratch struct {
	outlook model.Outlook
	hashed  []byte
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// Forecast returns the site's forecast message, or nil before its first count.
// name is the site's display name.
func (s *Site) Forecast(name string) *Forecast {
	memory := scratches.Get().(*scratch)
	defer scratches.Put(memory)
	site, outlook := s.inner().AtOrigin(), &memory.outlook
	m := site.Model()
	if !site.Outlook(outlook, m.Config().Leads) {
		return nil
	}
	f := &Forecast{
		Schema:    1,
		Site:      outlook.Site,
		Origin:    startDate(m, outlook.Origin),
		Step:      m.Config().Step.String(),
		Unit:      site.Unit(),
		Model:     Fit{Kind: "mar", Order: outlook.Order, Periods: outlook.Periods},
		Forecasts: predictions(site, outlook, 1, m.Config().Leads),
		Record:    trackRecord(site),
	}
	if name != f.Site {
		f.Name = name
	}
	if outlook.Order == 0 {
		f.Model.Kind = "level"
	}
	f.Observed = latestCounts(site, outlook, f)
	f.Stability, f.Coherence = communityMeasures(site)
	f.cutToFit()
	f.ID = f.digest(&memory.hashed)
	return f
}

func startDate(m *model.Model, period int) string {
	// Package time has a fast path for this layout, and none for DateOnly.
	date, _, _ := strings.Cut(m.Calendar().Start(period).Format(time.RFC3339), "T")
	return date
}

func latestCounts(site *model.Site, outlook *model.Outlook, f *Forecast) []Observed {
	counts := make([]Observed, len(outlook.Species))
	for i, sp := range outlook.Species {
		counts[i] = Observed{Species: sp.Name, Start: f.Origin, Rate: unsignedZero(sp.Rate)}
		if sp.Period != outlook.Origin {
			counts[i].Start = startDate(site.Model(), sp.Period)
		}
		if threshold, ok := site.ThresholdAt(sp.Name, outlook.Origin+1); ok {
			counts[i].Threshold = new(unsignedZero(threshold))
		}
		own := site.Effort(sp.Name).Name()
		if own != f.Unit {
			counts[i].Unit = own
		}
		if shown := site.UnitOf(sp.Name); shown != (alerts.Unit{Name: own, Factor: 1}) {
			counts[i].Shown = new(shown)
		}
	}
	return counts
}

// predictions returns those at some number of leads, from the lead first on.
func predictions(site *model.Site, outlook *model.Outlook, first, leads int) []Prediction {
	m := site.Model()
	levels := len(m.Config().Levels)
	all := make([]Prediction, len(outlook.Species)*leads)
	intervals := make([]Interval, len(all)*levels) // One allocation serves every prediction.
	for k := first - 1; k < first-1+leads; k++ {
		start := startDate(m, outlook.Origin+k+1)
		for i := range outlook.Species {
			sp, at := &outlook.Species[i], i*leads+k-(first-1)
			p := &all[at]
			p.Species, p.Lead, p.Start = sp.Name, k+1, start
			p.Intervals = intervals[at*levels:][:levels:levels]
			p.summarize(&sp.Leads[k].Distribution, m.Levels())
			if sp.Leads[k].OutOfSeason {
				p.InSeason = new(false)
			}
		}
	}
	for i := range outlook.Species {
		addExceedances(all[i*leads:][:leads], site, &outlook.Species[i], outlook.Origin)
	}
	return all
}

// addExceedances gives a species' predictions the chance of passing the threshold
// of their time of year.
func addExceedances(predictions []Prediction, site *model.Site, sp *model.SpeciesOutlook, origin int) {
	if site.Threshold(sp.Name) == nil {
		return
	}
	stated, anyStated := site.ThresholdAt(sp.Name, origin+1)
	for k := range predictions {
		p := &predictions[k]
		threshold, ok := site.ThresholdAt(sp.Name, origin+p.Lead)
		if !ok {
			continue
		}
		p.Exceedance = new(roundShare(sp.Leads[p.Lead-1].Exceedance(threshold)))
		if !anyStated || threshold != stated {
			p.Threshold = new(unsignedZero(threshold))
		}
	}
}

// summarize sets the median, the mean and the intervals.
func (p *Prediction) summarize(d *distribution.Distribution, levels *distribution.Levels) {
	var buffer [distribution.MaxQuantiles]float64
	quantiles := d.Quantiles(&buffer, levels)
	p.Median = roundRate(quantiles.Median())
	p.Mean = roundRate(d.Mean(quantiles, levels))
	inner := Interval{Lower: p.Median, Upper: p.Median}
	for i, level := range levels.Levels {
		lower, upper := quantiles.Interval(i)
		// Intervals must nest even where they differ by less than the arithmetic's error.
		inner = Interval{Level: level, Lower: min(inner.Lower, roundRate(lower)), Upper: max(inner.Upper, roundRate(upper))}
		p.Intervals[i] = inner
	}
}

func trackRecord(site *model.Site) *Record {
	record, forecasts := site.Record()
	if record == nil {
		return nil
	}
	levels := site.Model().Levels()
	r := &Record{Forecasts: forecasts, Coverage: make([]Coverage, len(levels.Levels))}
	for i, level := range levels.Levels {
		r.Coverage[i] = Coverage{Level: level, Covered: roundShare(record.Coverage(i))}
	}
	if skill, ok := record.Skill(levels); ok {
		r.Skill = new(roundShare(skill))
	}
	return r
}

// communityMeasures returns the stability and the coherence, or nil for what cannot be estimated.
func communityMeasures(site *model.Site) (stability *Stability, coherence *Coherence) {
	c := site.Community()
	if c.HasStability {
		stability = &Stability{
			SpectralRadius:   roundShare(c.Stability.SpectralRadius),
			InteractionShare: roundRate(c.Stability.InteractionShare),
			Reactivity:       roundShare(c.Stability.Reactivity),

			SpectralRadiusInterval: Interval{Level: 0.95, Lower: roundShare(c.LeastRadius), Upper: roundShare(c.MostRadius)},
		}
	}
	if c.HasCoherence {
		coherence = &Coherence{R: roundShare(c.Coherence.R), Entropy: roundShare(c.Coherence.Entropy)}
	}
	return stability, coherence
}
