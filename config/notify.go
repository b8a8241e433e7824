package config

import (
	"github.com/forecastd/forecastd/internal/base/kinds"
)

// Receiver is a service to which alerts are posted.
type Receiver struct {
	// Type is "webhook" for the alert message, "slack" for a line of text, or
	// "alertmanager".
	Type string `toml:"type"`
	// URL is where to post. It counts as a secret, since a webhook's often is one.
	URL     Secret `toml:"url"`
	URLFile string `toml:"url_file"`
	// Token is sent as a bearer token.
	Token     Secret `toml:"token"`
	TokenFile string `toml:"token_file"`
	// CAFile holds the authorities that vouch for the receiver, in place of the system's.
	CAFile string `toml:"ca_file"`
	// Kinds and Sites limit which alerts are sent. An empty list allows all.
	Kinds []string `toml:"kinds"`
	Sites []string `toml:"sites"`
	// RetryHours is the age at which an alert that keeps failing is given up; 0 means 24.
	RetryHours int `toml:"retry_hours"`
}

func (c *Config) validateNotify(r *report) {
	for name, receiver := range c.Notify {
		key := "notify." + name
		r.require(subjectToken.MatchString(name), key, "this cannot name a receiver; use up to 32 letters, digits, - and _")
		r.oneOf(key+".type", receiver.Type, "webhook", "slack", "alertmanager")
		hasURL := r.secret(key+".url", receiver.URL, receiver.URLFile)
		r.require(hasURL, key, "has no address; set url or url_file")
		r.secret(key+".token", receiver.Token, receiver.TokenFile)
		for _, kind := range receiver.Kinds {
			r.oneOf(key+".kinds", kind, kinds.All()...)
		}
		for _, id := range receiver.Sites {
			r.require(id != "" && !notInSiteID.MatchString(id), key+".sites",
				"%q is not a site id; use the last token of the site's subject", id)
		}
		r.require(receiver.RetryHours >= 0 && receiver.RetryHours <= 168, key+".retry_hours",
			"%d is out of range; use 1 to 168", receiver.RetryHours)
	}
}
