package model

import (
	"maps"
	"reflect"
	"slices"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/names"
)

// Setup is all that one site's fold depends on, beside its counts and the
// network's settings. Its JSON goes into the site's fingerprint, and is {} for a
// site with nothing of its own.
type Setup struct {
	// Thresholds holds the site's own, by [names.Key] of the species.
	Thresholds map[string]config.Threshold `json:",omitempty"`
	// DefaultEffort is empty where the network's holds. It acts in the ledger,
	// before the fold.
	DefaultEffort string `json:",omitempty"`
	// Region is nil for a site in none.
	Region *Region `json:",omitempty"`
}

// With returns the setup with some settings of the site laid over it.
func (s Setup) With(own config.Site) Setup {
	if over := byKey(own.AllThresholds()); len(over) > 0 {
		merged := map[string]config.Threshold{}
		maps.Copy(merged, s.Thresholds)
		maps.Copy(merged, over)
		s.Thresholds = merged
	}
	if own.DefaultEffort != "" {
		s.DefaultEffort = own.DefaultEffort
	}
	return s
}

// byKey files thresholds under their species' keys. Of two spellings, the one
// that sorts first wins.
func byKey(written map[string]config.Threshold) map[string]config.Threshold {
	keyed := make(map[string]config.Threshold, len(written))
	for _, species := range slices.Backward(slices.Sorted(maps.Keys(written))) {
		keyed[names.Key(species)] = written[species]
	}
	return keyed
}

// configuredSites holds the setups that the [sites] tables give.
type configuredSites struct {
	byID, byKey map[string]Setup
}

func newConfiguredSites(sites map[string]config.Site) configuredSites {
	c := configuredSites{byID: map[string]Setup{}, byKey: map[string]Setup{}}
	for _, id := range slices.Backward(slices.Sorted(maps.Keys(sites))) {
		c.byID[id] = Setup{}.With(sites[id])
		c.byKey[names.Key(id)] = c.byID[id]
	}
	return c
}

// ConfiguredSetup returns the setup that [config.Config.Site] gives a site.
func (m *Model) ConfiguredSetup(id string) Setup {
	if setup, ok := m.configured.byID[id]; ok || len(m.configured.byID) == 0 {
		return setup
	}
	return m.configured.byKey[names.Key(id)]
}

// ForSite returns the model of a site with the given setup, which must hold only
// finite numbers and must not change afterwards. Its fingerprint covers the
// network's settings and that setup alone.
func (m *Model) ForSite(setup Setup) *Model {
	if m.usual != nil && reflect.ValueOf(&setup).Elem().IsZero() {
		return m.usual
	}
	site := *m
	site.setup = &setup
	site.fingerprint = hash(m.network, setup)
	return &site
}

// forID returns the model of a site: m itself if that is one site's already.
func (m *Model) forID(id string) *Model {
	if m.setup != nil {
		return m
	}
	return m.ForSite(m.ConfiguredSetup(id))
}

// Threshold returns a species' action threshold at this site, or nil.
func (s *Site) Threshold(species string) config.Threshold {
	m := s.model
	if len(m.setup.Thresholds)+len(m.thresholds) == 0 {
		return nil
	}
	key := names.Key(species)
	if own, ok := m.setup.Thresholds[key]; ok {
		return own
	}
	return m.thresholds[key]
}
