package backtest

import (
	"maps"
	"slices"

	"github.com/forecastd/forecastd/internal/base/kinds"
)

// alertCounts is how often a kind of alert fired, and after how many counted
// periods it was firing.
type alertCounts struct{ fired, periods int }

func (a alertCounts) plus(b alertCounts) alertCounts {
	return alertCounts{fired: a.fired + b.fired, periods: a.periods + b.periods}
}

// totals sums the sites' backtests.
type totals struct {
	sites, origins int
	// span is the periods from each site's first count to its last, summed.
	span int
	// sums is by species and then lead, warnings by species, and kinds by kind of alert.
	sums     map[string][]scoreSums
	warnings map[string]*Warnings
	kinds    map[string]alertCounts
	notices  map[subject]*Notice
	dates    map[subject][]dateCase
}

func newTotals() *totals {
	return &totals{
		sums:     map[string][]scoreSums{},
		warnings: map[string]*Warnings{},
		kinds:    map[string]alertCounts{},
		notices:  map[subject]*Notice{},
		dates:    map[subject][]dateCase{},
	}
}

func (t *totals) add(site *siteRun) {
	if site.origins == 0 {
		return
	}
	t.sites++
	t.origins += site.origins
	for kind, counts := range site.kinds {
		t.kinds[kind] = t.kinds[kind].plus(counts)
	}
	rule := site.network.Config.Alerts.Threshold
	var ends []int
	for species, s := range site.series {
		ends = append(ends, s.points[0].period, s.points[len(s.points)-1].period)
		if t.sums[species] == nil {
			t.sums[species] = make([]scoreSums, len(s.sums))
		}
		for i := range s.sums {
			t.sums[species][i].add(&s.sums[i])
		}
		if s.hasThreshold && rule.Enabled {
			if t.warnings[species] == nil {
				t.warnings[species] = &Warnings{Species: species}
			}
			t.warnings[species].add(s, rule.Within, site.WarmUp)
		}
	}
	t.span += slices.Max(ends) - slices.Min(ends) + 1
	if site.foresight != nil {
		t.addOutlook(site)
	}
}

func (t *totals) addOutlook(site *siteRun) {
	for about, notice := range site.notices() {
		if t.notices[about] == nil {
			t.notices[about] = &Notice{Species: about.species, Event: about.event}
		}
		t.notices[about].add(notice)
	}
	for _, c := range site.foresight.dates {
		about := subject{c.outcome.Species, c.outcome.Event}
		t.dates[about] = append(t.dates[about], c)
	}
}

func (t *totals) report(r *run) *Report {
	cfg := &r.network.Config
	report := &Report{
		Step:      cfg.Step.String(),
		Sites:     t.sites,
		Origins:   t.origins,
		SiteYears: float64(t.span) / r.perYear,
		WarmUp:    r.WarmUp,
		Within:    cfg.Alerts.Threshold.Within,
		// Empty lists are [] in JSON, not null.
		Scores:   []Score{},
		Species:  []Score{},
		Leads:    []Score{},
		Warnings: []Warnings{},
		Notices:  []Notice{},
		Dates:    []Dates{},
	}
	list := func(scores *[]Score, sums *scoreSums, species string, lead int) {
		if sums.cases > 0 {
			*scores = append(*scores, sums.mean(r.levels, species, lead))
		}
	}

	var overall scoreSums
	byLead := make([]scoreSums, cfg.Leads)
	for _, species := range slices.Sorted(maps.Keys(t.sums)) {
		var allLeads scoreSums
		for i := range byLead {
			sums := &t.sums[species][i]
			list(&report.Scores, sums, species, i+1)
			allLeads.add(sums)
			byLead[i].add(sums)
		}
		list(&report.Species, &allLeads, species, 0)
		overall.add(&allLeads)
		if w := t.warnings[species]; w != nil {
			report.Warnings = append(report.Warnings, *w)
		}
	}
	for i := range byLead {
		list(&report.Leads, &byLead[i], "", i+1)
	}
	if overall.cases > 0 {
		report.Overall = new(overall.mean(r.levels, "", 0))
	}
	for _, kind := range kinds.All() {
		counts := t.kinds[kind]
		share := float64(counts.periods) / float64(max(1, t.origins))
		report.Alerts = append(report.Alerts, Kind{Kind: kind, Fired: counts.fired, Share: share})
	}
	for _, about := range slices.SortedFunc(maps.Keys(t.notices), subject.compare) {
		report.Notices = append(report.Notices, *t.notices[about])
	}
	for _, about := range slices.SortedFunc(maps.Keys(t.dates), subject.compare) {
		report.Dates = append(report.Dates, scoreDates(t.dates[about]))
	}
	return report
}
