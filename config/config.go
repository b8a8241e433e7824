// Package config holds forecastd's settings: their defaults, how they are read
// from a TOML file and the environment, and their validation.
package config

import (
	_ "time/tzdata" // Field gateways often have no zone database.
)

// Config is every setting of one network. Start from [Default].
type Config struct {
	// Network prefixes every subject and stream.
	Network string `toml:"network"`
	// Step is the length of a period.
	Step Step `toml:"step"`
	// Timezone is the IANA zone in which timestamps are read.
	Timezone string `toml:"timezone"`
	// Absent says what a species left out of a visit is: "missing" or "zero".
	Absent string `toml:"absent"`
	// Leads is the number of periods forecast.
	Leads int `toml:"leads"`
	// Levels are the probabilities of the intervals, ascending.
	Levels []float64 `toml:"levels"`
	// Controls names the covariates that are inputs, such as a pesticide dose.
	Controls []string `toml:"controls"`
	// DefaultEffort is [EffortVisit] or [EffortElapsed].
	DefaultEffort string `toml:"default_effort"`
	// Thresholds gives species their action thresholds, as rates.
	Thresholds map[string]float64 `toml:"thresholds"`
	// ThresholdRules holds the rest of the [thresholds] table: those with a unit
	// or with rules.
	ThresholdRules map[string]Threshold `toml:"-"`
	// Sites holds what differs by site, under the site's id.
	Sites map[string]Site `toml:"sites"`
	// Pests holds degree-day models, by species.
	Pests map[string]Pest `toml:"pests"`

	Model Model `toml:"model"`

	Alerts Alerts `toml:"alerts"`

	Sheet Sheet `toml:"sheet"`

	// Data is the daemon's directory.
	Data string `toml:"data"`
	// Listen is the address of the embedded NATS server.
	Listen string `toml:"listen"`
	// HTTP is the address of the page, the API and the probes.
	HTTP string `toml:"http"`
	// PrivateHTTP is a further address that serves sites' private pages and nothing else.
	PrivateHTTP string `toml:"private_http"`
	// PublicURL begins the links that are handed out, where people reach the
	// daemon by another address than it listens on.
	PublicURL string `toml:"public_url"`
	// MQTT is the address at which the embedded server speaks MQTT, or empty.
	MQTT string `toml:"mqtt"`
	// NATS lists an outside server's URLs, separated by commas.
	NATS string `toml:"nats"`
	// NATSDomain is the JetStream domain of an outside server's streams, or empty.
	NATSDomain string `toml:"nats_domain"`
	// NATSStorageMB is the storage, in megabytes, that the network's streams share
	// out among them. At 0 they have no limit.
	NATSStorageMB int `toml:"nats_storage_mb"`
	// Replicas is the number of copies an outside cluster keeps of each stream.
	Replicas int `toml:"replicas"`
	// MaxSites is the number of sites past which a worker rejects new ones.
	MaxSites int `toml:"max_sites"`
	// IgnoreProblems holds the ids of problems that are no mistakes, or the
	// first parts of such ids.
	IgnoreProblems []string `toml:"ignore_problems"`

	Map Map `toml:"map"`

	Security Security `toml:"security"`

	// Notify holds the receivers of alerts, by name.
	Notify map[string]Receiver `toml:"notify"`

	OpenMeteo OpenMeteo `toml:"open_meteo"`

	Log Log `toml:"log"`
}

// Log says how much the daemon logs, and in what form.
type Log struct {
	// Level is "debug", "info", "warn" or "error".
	Level string `toml:"level"`
	// Format is "text", "json", or "auto" for text on a terminal and JSON elsewhere.
	Format string `toml:"format"`
}

// Default returns the settings that hold where nothing is set.
func Default() Config {
	return Config{
		Network:  "traps",
		Step:     Step{N: 1, Unit: "w"},
		Timezone: "UTC",
		Absent:   "missing",
		Leads:    8,
		Levels:   []float64{0.5, 0.8, 0.95},

		DefaultEffort: EffortVisit,

		Model: defaultModel(),

		Alerts: defaultAlerts(),

		OpenMeteo: defaultOpenMeteo(),

		Data:     "forecastd-data",
		Listen:   "127.0.0.1:4222",
		HTTP:     "127.0.0.1:8080",
		Replicas: 1,
		MaxSites: 200_000,
		Log:      Log{Level: "info", Format: "auto"},
	}
}
