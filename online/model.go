// Package online is the forecaster: a site's state as a pure fold over its
// periods, and the forecast message read from that state.
package online

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

// version changes with any change to a site's state, its encoding or its
// messages, so that stored sites are folded again.
const version = 9

// Model is a network's forecaster. It is immutable and safe for concurrent use.
type Model struct {
	cfg         config.Config
	calendar    ingest.Calendar
	rules       *alerts.Rules
	fingerprint string
	dynamics    *dynamics
	// order is the highest autoregressive order that is fitted.
	order int
	// quantiles holds the logits of all that a prediction is read from.
	quantiles     []float64
	outbreakLogit float64
	step          string
}

// NewModel returns the forecaster for the settings, whose maps and slices must
// not change afterwards.
func NewModel(cfg config.Config) (*Model, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	calendar, err := ingest.NewCalendar(cfg)
	if err != nil {
		return nil, err
	}
	m := &Model{cfg: cfg, calendar: calendar, rules: alerts.NewRules(cfg, calendar)}
	m.dynamics, m.order, m.step = newDynamics(calendar.PerYear()), cmp.Or(cfg.Model.Order, autoOrder), cfg.Step.String()
	m.quantiles, m.outbreakLogit = quantileLogits(cfg.Levels), logit(cfg.Alerts.Outbreak.Quantile)
	if m.fingerprint, err = fingerprint(&cfg); err != nil {
		return nil, err
	}
	return m, nil
}

// Fingerprint returns a hash of the model's version and of every setting that
// changes a site's state or its messages.
func (m *Model) Fingerprint() string { return m.fingerprint }

func (m *Model) year(period int) int { return m.calendar.Start(period).Year() }

func fingerprint(cfg *config.Config) (string, error) {
	text, err := json.Marshal(struct {
		Version, Leads   int
		Step             config.Step
		Timezone, Absent string
		Levels           []float64
		Controls         []string               `json:",omitempty"`
		Thresholds       map[string]float64     `json:",omitempty"`
		Sites            map[string]config.Site `json:",omitempty"`
		Model            config.Model
		Alerts           config.Alerts
	}{
		version, cfg.Leads, cfg.Step, cfg.Timezone, cfg.Absent, cfg.Levels,
		cfg.Controls, cfg.Thresholds, cfg.Sites, cfg.Model, cfg.Alerts,
	})
	if err != nil {
		return "", fmt.Errorf("fingerprint of the settings: %w", err)
	}
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:12]), nil
}
