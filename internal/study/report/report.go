// Package report presents the results of package analysis, as a summary for a
// terminal and as a page with plots. Both are drawn from one outline.
package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/study/analysis"
)

// Report is the analysis of one sheet.
type Report struct {
	File      string
	Step      config.Step
	Synchrony []*analysis.Synchrony
	// AllSpecies also shows the species that are modelled only one by one.
	AllSpecies bool

	// overview has a row for each site, and applied one for each that was scored
	// on another.
	overview, applied [][]cell
	appliedTo         string
	sites             []*analysis.Result
	// empty counts the sites with too little data, and lack tells of the longest of them.
	empty, longestEmpty int
	lack                string
	// longerSteps counts the sites with too few successive periods, by the step that would suit them.
	longerSteps map[string]int
}

// Add gives a site its line in the overview, and its own sections if inFull.
func (r *Report) Add(site *analysis.Result, inFull bool) {
	r.overview = append(r.overview, overviewRow(site))
	r.noteLack(site)
	if site.Applied != nil {
		r.applied = append(r.applied, appliedRow(site))
		r.appliedTo = site.Applied.Name
	}
	if inFull {
		r.sites = append(r.sites, site)
	}
}

func overviewRow(site *analysis.Result) []cell {
	order := absent
	if site.MAR != nil {
		order = strconv.Itoa(site.MAR.Order)
	}
	radius, reactivity := absent, absent
	if s := site.Stability; s != nil {
		radius = plain.Fixed(s.SpectralRadius)
		reactivity = plain.Fixed(s.Reactivity)
	}
	coherence, chance := absent, absent
	if c := site.Coherence; c != nil {
		coherence = plain.PlusMinus(c.R, c.RError)
		chance = plain.Fixed(c.Chance)
	}
	return cells(title(site), strconv.Itoa(site.Periods), strconv.Itoa(len(site.Species)), order, radius, reactivity, coherence, chance)
}

// appliedRow gives the share explained at the other site, for orders 1 to 4.
func appliedRow(site *analysis.Result) []cell {
	row := cells(title(site), absent, absent, absent, absent)
	orders := site.Applied.Orders
	for i, o := range orders[:min(len(orders), 4)] {
		row[i+1].Text = plain.Share(mean(o.Explained))
	}
	return row
}

// noteLack counts a site that has no model under the reason why.
func (r *Report) noteLack(site *analysis.Result) {
	switch {
	case site.LongerStep != "":
		if r.longerSteps == nil {
			r.longerSteps = map[string]int{}
		}
		r.longerSteps[site.LongerStep]++
	case len(site.Species) == 0:
		r.empty++
		if site.Periods >= r.longestEmpty {
			r.longestEmpty = site.Periods
			r.lack = title(site) + ": " + site.Notes[0].Text
		}
	}
}

func title(site *analysis.Result) string { return cmp.Or(site.Name, site.Site) }

// outline lays out the overview, if there are several sites, and then those in full.
func (r *Report) outline() *outline {
	o := &outline{}
	if len(r.overview) > 1 {
		o.heading(1, plain.Count(len(r.overview), "site"))
		o.table(1, []string{"site", "periods", "species", "order", "plain radius", "reactivity", "coherence r", "by chance"}, r.overview)
		o.say("The plain radius is that of the order-1 fit, which observation error lowers and many species raise. A site in full has a better estimate.")
		if len(r.sites) < len(r.overview) {
			for _, step := range slices.Sorted(maps.Keys(r.longerSteps)) {
				o.note(fmt.Sprintf("Visits are too far apart for a model at %d of the sites; try --step %s.", r.longerSteps[step], step))
			}
			if r.empty > 0 {
				o.note(fmt.Sprintf("Too little data for a model at %d of the sites. The longest is %s", r.empty, r.lack))
			}
			o.say("%s, the site with the most counts, follows in full. Use --site NAME for another, or --all for every one.", title(r.sites[0]))
		}
		if len(r.applied) > 1 {
			o.heading(2, "Each site's model applied to "+r.appliedTo)
			o.say("The share of variance explained one period ahead, averaged over the species.")
			o.table(1, []string{"model of", "order 1", "order 2", "order 3", "order 4"}, r.applied)
		}
		r.synchrony(o, "")
	}
	for _, result := range r.sites {
		s := &site{outline: o, Result: result, step: r.Step}
		s.choose(r.AllSpecies)
		s.write()
		if len(r.overview) == 1 {
			r.synchrony(o, result.Site)
		}
	}
	return o
}

// synchrony writes the network's synchrony, and if focus is a site's id, that
// site's part in it.
func (r *Report) synchrony(o *outline, focus string) {
	if len(r.Synchrony) == 0 {
		return
	}
	o.heading(2, "Spatial synchrony")
	o.say("The coherence of one species across the sites that were counted together, with no delay. Unrelated sites with the same seasons would give the r by chance.")
	head := []string{"species", "sites", "r", "by chance", "mean correlation"}
	if focus != "" {
		head = append(head, "with this site")
	}
	var rows [][]cell
	var points []estimate
	for _, s := range r.Synchrony {
		row := cells(s.Species, fmt.Sprintf("%d of %d", len(s.Sites), s.Candidates), plain.PlusMinus(s.R, s.RError), plain.Fixed(s.Chance), plain.Fixed(s.MeanCorrelation))
		if i := slices.Index(s.Sites, focus); i >= 0 {
			row = append(row, cell{Text: plain.Fixed(mean(slices.Delete(slices.Clone(s.Matrix[i]), i, i+1)))})
		}
		rows = append(rows, row)
		points = append(points, estimate{s.Species, s.R, max(0, s.R-2*s.RError), min(1, s.R+2*s.RError), &s.Chance})
	}
	o.table(1, head, rows)
	o.figures(estimatesFigure("Synchrony between sites", "coherence r", points, key{"r ± 2 standard errors", blue}, key{"by chance", grey}))
	for _, s := range r.Synchrony {
		o.folded(s.Species+": correlations between sites", func() { o.matrix("site", s.Sites, nil, s.Matrix, nil, 1) })
	}
}
