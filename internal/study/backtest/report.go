package backtest

import (
	"maps"
	"slices"

	"github.com/forecastd/forecastd/alerts"
)

// Report is the result of a backtest.
type Report struct {
	Step  string `json:"step"`
	Sites int    `json:"sites"`
	// Origins is the number of counted periods over all sites, and SiteYears the
	// time from each site's first to its last, summed.
	Origins   int     `json:"origins"`
	SiteYears float64 `json:"site_years"`
	WarmUp    int     `json:"warm_up"`
	// Scores is by species and lead, Species over all leads, Leads over all
	// species, and Overall over both. What had no cases is left out.
	Scores  []Score `json:"scores"`
	Species []Score `json:"species"`
	Leads   []Score `json:"leads"`
	Overall *Score  `json:"overall,omitempty"`
	Alerts  []Kind  `json:"alerts"`
	// Warnings has the species with a threshold, for which the alert looks Within
	// periods ahead.
	Warnings []Warnings `json:"warnings"`
	Within   int        `json:"within"`
}

// Score is the mean over some cases, on the scale of ln(1 + rate).
type Score struct {
	Species string `json:"species,omitempty"`
	Lead    int    `json:"lead,omitempty"`
	Cases   int    `json:"cases"`
	// WIS is the weighted interval score, and AbsoluteError that of the median.
	WIS           float64    `json:"wis"`
	AbsoluteError float64    `json:"absolute_error"`
	Coverage      []Coverage `json:"coverage"`
	Persistence   Baseline   `json:"persistence"`
	Climatology   Baseline   `json:"climatology"`
}

// Coverage is the share of cases within the interval of a level.
type Coverage struct {
	Level   float64 `json:"level"`
	Covered float64 `json:"covered"`
}

// Baseline is a simple forecaster's score on the same cases.
type Baseline struct {
	WIS float64 `json:"wis"`
	// Skill is one minus the model's WIS over this one, unless this one is 0.
	Skill *float64 `json:"skill,omitempty"`
}

// Kind says how often one kind of alert fired.
type Kind struct {
	Kind  string `json:"kind"`
	Fired int    `json:"fired"`
	// Share is that of the counted periods after which one was firing at the site.
	Share float64 `json:"share"`
}

var kinds = []string{alerts.Stability, alerts.Coherence, alerts.Threshold, alerts.Outbreak, alerts.Silent}

type kindTally struct{ fired, periods int }

func (k kindTally) plus(l kindTally) kindTally {
	return kindTally{k.fired + l.fired, k.periods + l.periods}
}

// totals sums the replays.
type totals struct {
	sites, origins, span int
	// tallies is by species, then by lead.
	tallies  map[string][]tally
	kinds    map[string]kindTally
	warnings map[string]*Warnings
}

func (t *totals) add(p *replay) {
	if p.origins == 0 {
		return
	}
	if t.sites++; t.sites == 1 {
		t.tallies, t.kinds, t.warnings = map[string][]tally{}, map[string]kindTally{}, map[string]*Warnings{}
	}
	t.origins += p.origins
	for kind, k := range p.kinds {
		t.kinds[kind] = t.kinds[kind].plus(k)
	}
	var ends []int
	for species, s := range p.series {
		ends = append(ends, s.points[0].period, s.points[len(s.points)-1].period)
		if t.tallies[species] == nil {
			t.tallies[species] = make([]tally, len(s.tallies))
		}
		for l := range s.tallies {
			t.tallies[species][l].add(&s.tallies[l])
		}
		if rule := p.cfg.Alerts.Threshold; s.hasThreshold && rule.Enabled {
			if t.warnings[species] == nil {
				t.warnings[species] = &Warnings{Species: species}
			}
			t.warnings[species].add(s, rule.Within, p.WarmUp)
		}
	}
	t.span += slices.Max(ends) - slices.Min(ends) + 1
}

func (t *totals) report(r *run) *Report {
	report := &Report{
		Step: r.cfg.Step.String(), Sites: t.sites, Origins: t.origins, SiteYears: float64(t.span) / r.calendar.PerYear(),
		WarmUp: r.WarmUp, Within: r.cfg.Alerts.Threshold.Within,
		Scores: []Score{}, Species: []Score{}, Leads: []Score{}, Warnings: []Warnings{},
	}
	var overall tally
	byLead := make([]tally, r.cfg.Leads)
	for _, species := range slices.Sorted(maps.Keys(t.tallies)) {
		var all tally
		for l := range byLead {
			cell := &t.tallies[species][l]
			report.Scores = cell.appendScore(report.Scores, r, species, l+1)
			all.add(cell)
			byLead[l].add(cell)
		}
		report.Species = all.appendScore(report.Species, r, species, 0)
		overall.add(&all)
		if w := t.warnings[species]; w != nil {
			report.Warnings = append(report.Warnings, *w)
		}
	}
	for l := range byLead {
		report.Leads = byLead[l].appendScore(report.Leads, r, "", l+1)
	}
	if scores := overall.appendScore(nil, r, "", 0); scores != nil {
		report.Overall = &scores[0]
	}
	for _, kind := range kinds {
		k := t.kinds[kind]
		report.Alerts = append(report.Alerts, Kind{kind, k.fired, float64(k.periods) / float64(max(1, t.origins))})
	}
	return report
}

// appendScore appends the tally's means, if it has cases.
func (t *tally) appendScore(scores []Score, r *run, species string, lead int) []Score {
	if t.cases == 0 {
		return scores
	}
	n := float64(t.cases)
	baseline := func(sum float64) Baseline {
		if sum/n < 1e-9 {
			return Baseline{WIS: sum / n}
		}
		return Baseline{sum / n, new(1 - t.wis/sum)}
	}
	s := Score{species, lead, t.cases, t.wis / n, t.absolute / n, nil, baseline(t.persistence), baseline(t.climatology)}
	for i, level := range r.cfg.Levels {
		s.Coverage = append(s.Coverage, Coverage{level, float64(t.covered[i]) / n})
	}
	return append(scores, s)
}
