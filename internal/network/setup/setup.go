// Package setup makes what one site is folded by, from the network's settings and
// the site's own. The replay and the daemon both ask here, so they agree.
package setup

import (
	"cmp"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/online"
)

// Site is what one site is folded by.
type Site struct {
	// Rules sum its periods.
	Rules *ledger.Rules
	// Model folds them. Its fingerprint covers Rules too, and no other site's settings.
	Model *online.Model
}

// Of returns the setup of the site with the given id. What its description says
// wins over its table in the config file.
func Of(network *online.Model, id string, described config.Site) model.Setup {
	return (*model.Model)(network).ConfiguredSetup(id).With(described)
}

// Apply returns the network's rules and model as a site with the given setup has them.
func Apply(rules *ledger.Rules, network *online.Model, own model.Setup) Site {
	m := (*model.Model)(network)
	return Site{
		Rules: rules.WithDefaultEffort(cmp.Or(own.DefaultEffort, m.Config().DefaultEffort)),
		Model: (*online.Model)(m.ForSite(own)),
	}
}

// Fingerprint returns the hash of what all sites share, on which a network's
// workers must agree.
func Fingerprint(network *online.Model) string { return (*model.Model)(network).NetworkFingerprint() }
