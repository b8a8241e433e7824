// Package online is the forecaster: a site's state as a pure fold over its
// periods, and the forecast message read from that state.
//
// Make a [Model] from a network's settings and a [Site] from that. Give the site
// its periods, oldest first, with [Site.Observe], and read a [Forecast] after any
// of them. The forecast comes from a seasonal filter and a multivariate
// autoregression (MAR), which docs/methods.md describes and internal/model holds.
package online

import (
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/model/params"
)

// Model is a network's forecaster. It is immutable and safe for concurrent use.
type Model model.Model

// NewModel returns the forecaster for the settings, whose maps and slices must
// not change afterwards.
func NewModel(cfg config.Config) (*Model, error) {
	m, err := model.New(cfg, params.Default())
	return (*Model)(m), err
}

func (m *Model) inner() *model.Model { return (*model.Model)(m) }

// Fingerprint returns a hash of the model's version and of every setting that
// changes a site's state or its messages.
func (m *Model) Fingerprint() string { return m.inner().Fingerprint() }

// NewSite returns the state of a site with no periods.
func (m *Model) NewSite(id string) *Site { return (*Site)(m.inner().NewSite(id)) }

// DecodeSite returns the site that [Site.AppendBinary] wrote under a model with
// the same fingerprint.
func (m *Model) DecodeSite(id string, data []byte) (*Site, error) {
	s, err := m.inner().DecodeSite(id, data)
	return (*Site)(s), err
}
