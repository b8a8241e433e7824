package problems

import (
	"fmt"
	"slices"

	"github.com/forecastd/forecastd/internal/network/weather"
)

// staleDays is how far a station's weather may lag behind its sites' counts.
const staleDays = 7

// stations finds the stations that are named and do not exist, that no site uses,
// or that have stopped.
func (c *census) stations() []Problem {
	all := c.Weather.All()
	found := c.unmatchedStations(all)
	if len(all) == 0 {
		return found
	}
	// lastCounted has a key for each station in use.
	lastCounted := map[string]weather.Date{}
	use := func(id string, last weather.Date) {
		key := c.Weather.KeyFor(id, c.Registry.Station(id, c.Weather.Has))
		lastCounted[key] = max(lastCounted[key], last)
	}
	ids := make([]string, len(c.sites))
	for i, site := range c.sites {
		ids[i] = site.Name
		use(site.Name, site.Last)
	}
	for _, id := range slices.Concat(c.retired, c.Registry.Described()) {
		use(id, 0)
	}
	suggester := newSuggester(ids)
	for _, station := range all {
		switch last, used := lastCounted[weather.Key(station.ID)]; {
		case !used && station.Own:
			nearest, _ := suggester.suggest(station.ID)
			nearest = likely(station.ID, []string{nearest})
			p := Problem{Kind: UnusedStation, Name: station.ID, Nearest: nearest}
			p.Summary = fmt.Sprintf("No site uses the weather of the station %q.", station.ID) + didYouMean(nearest)
			p.Mend = fmt.Sprintf("Name it as the station of its sites, under Manage or in the site table. If it is spare, add %q to ignore_problems.", p.identified().ID)
			found = append(found, p)
		case used && last > 0 && last > station.Last+staleDays:
			found = append(found, Problem{
				Kind: StaleStation, Name: station.ID,
				Summary: fmt.Sprintf("The weather of the station %q ends on %s, but its sites have counts up to %s.", station.ID, station.Last, last),
				Mend:    "Send the missing days, or give its sites another station.",
			})
		}
	}
	return found
}

func (c *census) unmatchedStations(all []weather.Summary) (found []Problem) {
	ids := make([]string, len(all))
	for i, station := range all {
		ids[i] = station.ID
	}
	suggester := newSuggester(ids)
	for _, id := range c.Registry.Described() {
		named := c.Registry.Site(id).Station
		if named == "" || c.Weather.Has(named) {
			continue
		}
		effect := "so the site has none"
		if other := c.Weather.KeyFor(id, named); other != "" {
			effect = fmt.Sprintf("so the site uses that of %q", other)
		}
		nearest, offer := suggester.suggest(named)
		found = append(found, Problem{
			Kind: UnmatchedStation, Name: named, Site: id, Nearest: nearest,
			Summary: fmt.Sprintf("The site's station %q has sent no weather, %s.", named, effect) + offer,
			Mend:    "Correct the station under Manage or in the site table, or send its weather.",
		})
	}
	return found
}
