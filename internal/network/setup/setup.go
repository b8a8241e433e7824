// Package setup makes what one site is folded by, from the network's settings and
// the site's own. The replay and the daemon both ask here, so they agree.
package setup

import (
	"cmp"
	"maps"
	"slices"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/online"
)

// Site is what one site is folded by.
type Site struct {
	// Rules sum its periods.
	Rules *ledger.Rules
	// Model folds them. Its fingerprint covers Rules too, and no other site's settings.
	Model *online.Model
	// ChoseEffort says that the site has a default_effort of its own, or the
	// network's is "elapsed", so that none need be suggested.
	ChoseEffort bool
}

// Of returns the setup of the site with the given id. What its description says
// wins over its table in the config file, and that over the tables of its former
// ids. A threshold follows its species through a rename.
func Of(network *online.Model, known *registry.Registry, id string) model.Setup {
	m := (*model.Model)(network)
	former := known.Former(id)
	if len(former) == 0 && !known.RenamesSpecies() {
		return m.ConfiguredSetup(id).With(known.Site(id).Settings())
	}
	cfg := m.Config()
	own := model.Setup{}.With(config.Site{ThresholdRules: carriedOver(known, cfg.AllThresholds())})
	for _, table := range slices.Concat(former, []string{id}) {
		site := cfg.Site(table)
		own = own.With(config.Site{ThresholdRules: registry.UnderPresentNames(known, site.AllThresholds()), DefaultEffort: site.DefaultEffort})
	}
	return own.With(known.Site(id).Settings())
}

// carriedOver returns those of the network's thresholds that only a former name has.
func carriedOver(known *registry.Registry, written map[string]config.Threshold) map[string]config.Threshold {
	carried := maps.Clone(registry.UnderPresentNames(known, written))
	maps.DeleteFunc(carried, func(species string, _ config.Threshold) bool {
		_, has := names.Find(written, species)
		return has
	})
	return carried
}

// Apply returns the network's rules and model as a site with the given setup has them.
func Apply(rules *ledger.Rules, network *online.Model, own model.Setup) Site {
	m := (*model.Model)(network)
	return Site{
		Rules:       rules.WithDefaultEffort(cmp.Or(own.DefaultEffort, m.Config().DefaultEffort)),
		Model:       (*online.Model)(m.ForSite(own)),
		ChoseEffort: own.DefaultEffort != "" || m.Config().DefaultEffort == config.EffortElapsed,
	}
}

// Fingerprint returns the hash of what all sites share, on which a network's
// workers must agree.
func Fingerprint(network *online.Model) string { return (*model.Model)(network).NetworkFingerprint() }
