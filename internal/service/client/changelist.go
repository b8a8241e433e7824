package client

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/problems"
)

// changeLines words a comparison, in a network with the given site ids. It must
// be called before anything is sent.
func (c *Client) changeLines(ctx context.Context, compared *comparison, ids []string) []string {
	lines := []string{"Counts: " + compared.String() + "."}
	for _, edit := range compared.edits {
		lines = append(lines, "  "+edit.String())
	}
	if more := compared.Changed + compared.Withdrawn - len(compared.edits); more > 0 {
		lines = append(lines, fmt.Sprintf("  and %s more", plain.Thousands(more)))
	}
	if len(compared.newSites) > 0 {
		lines = append(lines, "New sites: "+listNew(compared.newSites, ids)+".")
	}
	if len(compared.fresh) == 0 {
		return lines
	}
	label := "New species: "
	known := maps.Clone(compared.held)
	if len(ids) > 0 {
		survey, err := c.broker.AskSurvey(ctx)
		if err != nil || !survey.Complete {
			label = "Species new to these sites: "
		}
		for _, name := range survey.Species {
			known[names.Key(name)] = name
		}
	}
	fresh := maps.Clone(compared.fresh)
	maps.DeleteFunc(fresh, func(key, _ string) bool { return known[key] != "" })
	if len(fresh) > 0 {
		lines = append(lines, label+listNew(slices.Sorted(maps.Values(fresh)), slices.Sorted(maps.Values(known)))+".")
	}
	return lines
}

// listNew names some new names, first those that look like slips for known ones.
func listNew(fresh, known []string) string {
	lexicon := problems.NewLexicon(known)
	var slips, others []string
	for _, name := range fresh {
		if like := lexicon.Like(name); like != "" {
			slips = append(slips, fmt.Sprintf("%s (one typo from %s)", name, like))
		} else {
			others = append(others, name)
		}
	}
	return plain.List(append(slips, others...), mostShown)
}

// String words an edit, as in "north, trap A, 2026-06-01, Cydia pomonella: 3 to 30".
func (e siteEdit) String() string {
	place := e.site
	if e.Trap != "" {
		place += ", trap " + e.Trap
	}
	var change string
	switch {
	case e.Withdrawn():
		change = fmt.Sprintf("%v withdrawn", e.Old)
	case e.Effort == e.OldEffort:
		change = fmt.Sprintf("%v to %v", e.Old, e.Count)
	case e.Count == e.Old:
		change = fmt.Sprintf("effort %.6g to %.6g", e.OldEffort, e.Effort)
	default:
		change = fmt.Sprintf("%v to %v, effort %.6g to %.6g", e.Old, e.Count, e.OldEffort, e.Effort)
	}
	return fmt.Sprintf("%s, %s, %s: %s", place, e.Time, e.Species, change)
}
