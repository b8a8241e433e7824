package config

import (
	"net"
	"regexp"
	"time"
)

const (
	maxLeads  = 104
	maxLevels = 11
)

var (
	// subjectToken matches the names that can stand in a NATS subject and in the
	// name of a stream or a consumer.
	subjectToken = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,31}$`)
	notInSiteID  = regexp.MustCompile(`[\s.]+`)
)

// Validate returns an error that lists every unusable setting with its remedy.
func (c *Config) Validate() error {
	var r report
	c.validateAll(&r)
	return r.err()
}

// ValidateForecasting is [Config.Validate] for the settings that reading a sheet
// and forecasting from it depend on. It passes over those that only the daemon
// and its clients use: the network's name, the data directory, the addresses,
// replicas, security, receivers and the log.
func (c *Config) ValidateForecasting() error {
	var r report
	c.validateForecasting(&r)
	return r.err()
}

func (c *Config) validateAll(r *report) {
	c.validateForecasting(r)
	c.validateDaemon(r)
	c.validatePages(r)
	c.validateSecurity(r)
	c.validateNotify(r)
	c.OpenMeteo.validate(r)
}

func (c *Config) validateForecasting(r *report) {
	c.validateCounts(r)
	c.validateForecasts(r)
	c.validatePests(r)
	c.Model.validate(r)
	c.Alerts.validate(r)
	c.Sheet.validate(r)
}

// validateCounts checks the settings by which counts are sorted into sites and periods.
func (c *Config) validateCounts(r *report) {
	if err := c.Step.check(); err != nil {
		r.add("step", "%v", err)
	}
	_, err := time.LoadLocation(c.Timezone)
	r.require(err == nil && c.Timezone != "" && c.Timezone != "Local", "timezone",
		"%q is not a time zone; use an IANA name such as America/Edmonton", c.Timezone)
	r.oneOf("absent", c.Absent, "missing", "zero")
	r.defaultEffort("default_effort", c.DefaultEffort)
	for _, name := range c.Controls {
		r.require(name != "", "controls", "a name is empty; list covariate names")
	}
	r.require(c.MaxSites >= 1, "max_sites", "%d is too few; use 1 or more", c.MaxSites)
}

// validateForecasts checks the settings that say what a forecast holds.
func (c *Config) validateForecasts(r *report) {
	r.require(c.Leads >= 1 && c.Leads <= maxLeads, "leads", "%d is out of range; use 1 to %d", c.Leads, maxLeads)
	r.require(usableLevels(c.Levels), "levels",
		"%v is unusable; list 1 to %d ascending probabilities from 0.01 to 0.999, such as [0.5, 0.8, 0.95]", c.Levels, maxLevels)
	r.thresholds("thresholds", c.thresholds())
	for id, site := range c.Sites {
		r.require(!notInSiteID.MatchString(id), "sites."+id,
			"this is not a site id; use the last token of the site's subject, such as %q", notInSiteID.ReplaceAllString(id, "-"))
		r.thresholds("sites."+id+".thresholds", site.thresholds())
		r.defaultEffort("sites."+id+".default_effort", site.DefaultEffort)
	}
}

func usableLevels(levels []float64) bool {
	for i, level := range levels {
		inRange := level >= 0.01 && level <= 0.999
		ascends := i == 0 || level > levels[i-1]
		if !inRange || !ascends {
			return false
		}
	}
	return len(levels) >= 1 && len(levels) <= maxLevels
}

func (c *Config) validateDaemon(r *report) {
	r.require(subjectToken.MatchString(c.Network), "network",
		"%q cannot prefix a subject; use up to 32 letters, digits, - and _", c.Network)
	r.require(c.Data != "", "data", "is empty; name a directory")
	r.address("listen", c.Listen)
	r.address("http", c.HTTP)
	r.require(c.Replicas >= 1 && c.Replicas <= 5, "replicas", "%d is out of range; use 1 to 5", c.Replicas)
	r.require(c.Replicas == 1 || c.NATS != "", "replicas",
		"the embedded server keeps one copy; name a cluster in nats, or use 1")
	r.require(c.NATSDomain == "" || subjectToken.MatchString(c.NATSDomain), "nats_domain",
		"%q is not a domain; use the name under jetstream in the server's config", c.NATSDomain)
	r.require(c.NATSStorageMB == 0 || c.NATSStorageMB >= 10, "nats_storage_mb", "%d is too little; use 10 or more", c.NATSStorageMB)
	r.require(c.NATS != "" || c.NATSDomain == "" && c.NATSStorageMB == 0, "nats",
		"is empty, but nats_domain and nats_storage_mb are for an outside server; name one, or remove them")
	r.oneOf("log.level", c.Log.Level, "debug", "info", "warn", "error")
	r.oneOf("log.format", c.Log.Format, "auto", "text", "json")
}

func (r *report) address(key, address string) {
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = net.LookupPort("tcp", port)
	}
	r.require(err == nil && port != "", key, "%q is not an address; use host:port, such as 127.0.0.1:8080", address)
}
