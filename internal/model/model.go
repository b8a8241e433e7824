// Package model is the forecaster behind package online: a site's state as a
// pure fold over its periods. It joins these parts, each of which opens with its
// equations:
//
//	params        every constant, with its unit and what it trades off
//	filter        a series' seasonal norm, and its anomaly from that
//	yearly        the times of year counted, and the season's fine shape
//	mar           the autoregression of a site's anomalies
//	blend         the center: the filter's forecast, corrected by the MAR's
//	forcing       what the station's weather adds to that center
//	spread        the scale: how wrong that center is likely to be
//	distribution  quantiles, mean and exceedance, from center and scale
//	track         how the forecasts have fared, by the score in package score
//	anchor        the leads at which blend and spread learn
//	rolling       the mean that forgets
//	fastmath      the exponential and logarithm of the inner loops
//
// [Site.Observe] is the fold, [Site.Outlook] reads forecasts from it, and codec.go
// stores it. A new series may start from its [Region]. docs/methods.md tells the same in prose.
package model

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/model/distribution"
	"github.com/forecastd/forecastd/internal/model/filter"
	"github.com/forecastd/forecastd/internal/model/mar"
	"github.com/forecastd/forecastd/internal/model/params"
)

// Version changes with any change to a site's state, its encoding or its
// messages, so that stored sites are folded again. The results recorded in
// online/testdata hold it to that.
const Version = 18

// Model is a network's forecaster. It is immutable and safe for concurrent use.
//
// online.Model and online.Site are defined as this type and [Site], so neither
// may have an exported field. A *Model converts to an *online.Model.
type Model struct {
	cfg      config.Config
	params   params.Params
	calendar ingest.Calendar
	perYear  float64
	rules    *alerts.Rules

	// thresholds holds the network's, by the key of the species.
	thresholds map[string]config.Threshold
	configured configuredSites
	// setup is nil until [Model.ForSite] gives it. usual is the model of every
	// site that has nothing of its own.
	setup *Setup
	usual *Model
	// network is the hash of what all sites share.
	network, fingerprint string

	dynamics      *filter.Dynamics
	mar           mar.Settings
	family        *distribution.Family
	levels        *distribution.Levels
	outbreakLogit float64
}

// New returns the forecaster for the settings, whose maps and slices must not
// change afterwards. The parameters need only be finite: values far from
// [params.Default] may forecast nonsense.
func New(cfg config.Config, p params.Params) (*Model, error) {
	if err := cfg.ValidateForecasting(); err != nil {
		return nil, err
	}
	calendar, err := ingest.NewCalendar(cfg)
	if err != nil {
		return nil, err
	}
	m := &Model{
		cfg:           cfg,
		params:        p,
		calendar:      calendar,
		perYear:       calendar.PerYear(),
		rules:         alerts.NewRules(cfg, calendar),
		thresholds:    byKey(cfg.AllThresholds()),
		configured:    newConfiguredSites(cfg.Sites),
		levels:        distribution.NewLevels(cfg.Levels),
		outbreakLogit: distribution.Logit(cfg.Alerts.Outbreak.Quantile),
	}
	m.dynamics = filter.NewDynamics(&m.params.Filter, m.perYear)
	m.family = distribution.NewFamily(&m.params.Distribution)
	m.mar = mar.Settings{
		Params:       &m.params.MAR,
		Inputs:       &m.params.Inputs,
		FixedOrder:   cfg.Model.Order,
		JointSpecies: cfg.Model.JointSpecies,
	}
	m.network, err = m.sharedFingerprint()
	if err != nil {
		return nil, err
	}
	m.fingerprint = hash(m.network, m.configured.byID)
	m.usual = m.ForSite(Setup{})
	return m, nil
}

// Config returns the settings, which must not be changed.
func (m *Model) Config() *config.Config { return &m.cfg }

// Calendar returns the network's calendar.
func (m *Model) Calendar() *ingest.Calendar { return &m.calendar }

// Levels returns the quantiles of the configured intervals.
func (m *Model) Levels() *distribution.Levels { return m.levels }

// Fingerprint returns a hash of the model's version, its parameters, and every
// setting that changes a site's state or its messages: any site's, or after
// [Model.ForSite] that site's.
func (m *Model) Fingerprint() string { return m.fingerprint }

// NetworkFingerprint is [Model.Fingerprint] without any site's own settings.
func (m *Model) NetworkFingerprint() string { return m.network }

func (m *Model) year(period int) int { return m.calendar.Start(period).Year() }

func (m *Model) sharedFingerprint() (string, error) {
	cfg := &m.cfg
	text, err := json.Marshal(struct {
		Version, Leads   int
		Params           *params.Params
		Step             config.Step
		Timezone, Absent string
		Levels           []float64
		Controls         []string                    `json:",omitempty"`
		Thresholds       map[string]config.Threshold `json:",omitempty"`
		Elapsed          bool
		Model            config.Model
		Alerts           config.Alerts
	}{
		Version, cfg.Leads, &m.params, cfg.Step, cfg.Timezone, cfg.Absent, cfg.Levels,
		cfg.Controls, m.thresholds, cfg.DefaultEffort == config.EffortElapsed, cfg.Model, cfg.Alerts,
	})
	if err != nil {
		return "", fmt.Errorf("fingerprint of the settings: %w", err)
	}
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:12]), nil
}

// hash returns the fingerprint of sites' own settings within a network.
func hash[Own Setup | map[string]Setup](network string, own Own) string {
	text, err := json.Marshal(own)
	if err != nil {
		panic(fmt.Sprint("a site's setup was not checked: ", err))
	}
	sum := sha256.Sum256(append(text, network...))
	return hex.EncodeToString(sum[:12])
}
