package rig

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/network/replay"
)

// Valley describes a site as in the region of [NewRegionScenario].
const Valley = `{"region":"Valley"}`

// NewRegionScenario has three sites with three years of counts, and then three
// that began in the last of those years. Their messages are mixed at random.
func NewRegionScenario(tb testing.TB, seed uint64) Scenario {
	tb.Helper()
	old, young := NewScenario(tb, seed, 3, 140), NewScenario(tb, seed+1, 6, 25)
	for _, site := range old.Clean {
		young.Messy = slices.DeleteFunc(young.Messy, func(m Message) bool { return m.Site == site.ID })
	}
	s := Scenario{Clean: slices.Concat(old.Clean, young.Clean[len(old.Clean):])}
	rng := rand.New(rand.NewPCG(seed, 2))
	for left := len(old.Messy) + len(young.Messy); left > 0; left-- {
		from := &young
		if rng.IntN(left) < len(old.Messy) {
			from = &old
		}
		s.Messy, from.Messy = append(s.Messy, from.Messy[0]), from.Messy[1:]
	}
	return s
}

// RegionForecasts is [Scenario.Forecasts] with every site in one region, as the file commands make them.
func (s Scenario) RegionForecasts(tb testing.TB, cfg config.Config) map[string]string {
	tb.Helper()
	network, err := replay.NewNetwork(cfg)
	Must(tb, err)
	said := map[string][]registry.Said{}
	for _, site := range s.Clean {
		said[site.ID] = []registry.Said{{Change: registry.Change{Region: registry.Set("Valley")}}}
	}
	network.Registry = registry.New(said, nil)
	network.GatherRegions(s.Clean)
	forecasts := map[string]string{}
	for _, site := range s.Clean {
		replayed, err := network.Fold(tb.Context(), site)
		Must(tb, err)
		forecasts[site.ID] = string(replayed.Forecast().AppendJSON(nil))
	}
	return forecasts
}

// Describe sends a site's description, and waits until it is stored.
func (c *Client) Describe(site, description string) {
	c.tb.Helper()
	Eventually(c.tb, func() error {
		_, err := c.Broker.SendFact(c.tb.Context(), registry.Descriptions.Name, site, []byte(description))
		return err
	})
}
