package problems

import (
	"fmt"
	"maps"
	"slices"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
)

// A suggester finds the known name nearest to one that matches nothing. Each
// search reads every known name, so only the first few are made.
type suggester struct {
	known []string
	found map[string]string
}

func newSuggester(known []string) *suggester { return &suggester{known, map[string]string{}} }

// suggest returns the nearest name, and a sentence that offers it.
func (s *suggester) suggest(name string) (nearest, sentence string) {
	const mostCompared = 300_000
	nearest, searched := s.found[name]
	if !searched && len(s.found)*len(s.known) < mostCompared {
		nearest, _ = names.Nearest(name, s.known)
		s.found[name] = nearest
	}
	if nearest == "" || likely(name, []string{nearest}) != "" {
		return nearest, didYouMean(nearest)
	}
	return nearest, fmt.Sprintf(" The nearest is %q.", nearest)
}

const mendInConfig = "Correct the name in the config file, or take it out, and restart the daemon."

// unmatchedSpecies finds the thresholds and [pests] tables of species that no site counts.
func (c *census) unmatchedSpecies(counted []string) (found []Problem) {
	suggester := newSuggester(counted)
	check := func(kind, what, species, site, mend string) {
		present, _ := c.Registry.Species(species)
		if c.species[names.Key(present)].Sites > 0 {
			return
		}
		nearest, offer := suggester.suggest(species)
		found = append(found, Problem{
			Kind: kind, Name: species, Site: site, Nearest: nearest,
			Summary: fmt.Sprintf("%s for %q has no effect: no site counts that species.", what, species) + offer,
			Mend:    mend + " If it is the counts that misspell it, rename the species. If it is yet to be caught, send counts of 0.",
		})
	}
	checkAll := func(what string, thresholds map[string]config.Threshold, site, mend string) {
		for _, species := range slices.Sorted(maps.Keys(thresholds)) {
			check(UnmatchedThreshold, what, species, site, mend)
		}
	}
	checkAll("The threshold", c.Config.AllThresholds(), "", mendInConfig)
	for _, id := range slices.Sorted(maps.Keys(c.Config.Sites)) {
		checkAll(fmt.Sprintf("The threshold in [sites.%s]", id), c.Config.Sites[id].AllThresholds(), id, mendInConfig)
	}
	for _, id := range c.Registry.Described() {
		if thresholds := c.Registry.Site(id).Thresholds; len(thresholds) > 0 {
			checkAll("The site's threshold", thresholds, id, "Correct the name in the site's description: under Manage, or in the site table.")
		}
	}
	for _, species := range slices.Sorted(maps.Keys(c.Config.Pests)) {
		check(UnmatchedPest, "The [pests] table", species, "", mendInConfig)
	}
	return found
}

// A mention is a site's id as the settings have it.
type mention struct{ kind, id, effect string }

func (c *census) mentionedSites() (mentions []mention) {
	for _, id := range slices.Sorted(maps.Keys(c.Config.Sites)) {
		mentions = append(mentions, mention{UnmatchedSite, id, fmt.Sprintf("The table [sites.%s] has no effect", id)})
	}
	for _, species := range slices.Sorted(maps.Keys(c.Config.Pests)) {
		for _, id := range slices.Sorted(maps.Keys(c.Config.Pests[species].Biofix)) {
			mentions = append(mentions, mention{UnmatchedSite, id, fmt.Sprintf("A biofix of %q has no effect", species)})
		}
	}
	for _, receiver := range slices.Sorted(maps.Keys(c.Config.Notify)) {
		for _, id := range c.Config.Notify[receiver].Sites {
			mentions = append(mentions, mention{UnmatchedReceiver, id, fmt.Sprintf("The receiver %q gets no alerts for one of its sites", receiver)})
		}
	}
	return mentions
}

// unmatchedSites finds the ids in the settings that no site has, or had before a rename.
func (c *census) unmatchedSites() (found []Problem) {
	mentions := c.mentionedSites()
	if len(mentions) == 0 {
		return nil
	}
	ids := c.Registry.Described()
	ids = slices.Grow(slices.Clip(ids), len(c.sites))
	for _, site := range c.sites {
		ids = append(ids, site.Name)
	}
	byKey := make(map[string]string, len(ids))
	for _, id := range slices.Concat(ids, c.retired) {
		for _, sentTo := range c.Registry.IDs(id) {
			byKey[names.Key(sentTo)] = id
		}
	}
	suggester := newSuggester(ids)
	for _, m := range mentions {
		if byKey[names.Key(m.id)] != "" {
			continue
		}
		// A site's name in place of its id is the likeliest slip.
		nearest := byKey[names.Key(ingest.SiteID(m.id))]
		offer := didYouMean(nearest)
		if nearest == "" {
			nearest, offer = suggester.suggest(m.id)
		}
		found = append(found, Problem{
			Kind: m.kind, Name: m.id, Nearest: nearest,
			Summary: fmt.Sprintf("%s: no site has the id %q.", m.effect, m.id) + offer,
			Mend:    mendInConfig + " If the site is yet to be counted, describe it.",
		})
	}
	return found
}
