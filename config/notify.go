package config

import (
	"net/mail"
	"strings"

	"github.com/forecastd/forecastd/internal/base/kinds"
	"github.com/forecastd/forecastd/internal/base/weekly"
)

// maxRecipients keeps the note of whom a receiver has mailed within the smallest message that a server may allow.
const maxRecipients = 500

// Receiver is a service to which alerts are posted.
type Receiver struct {
	// Type is "webhook" for the alert message, "slack" for a line of text,
	// "alertmanager" or "email".
	Type string `toml:"type"`
	// URL is where to post, or the mail server. It counts as a secret, since a webhook's often is one.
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
	// Regions adds their sites to Sites.
	Regions []string `toml:"regions"`
	// PageURL begins links to the daemon's page, in place of [Config.PublicURL].
	PageURL string `toml:"page_url"`
	// RetryHours is the age at which an alert that keeps failing is given up; 0 means 24.
	RetryHours int `toml:"retry_hours"`

	// The rest is for e-mail alone. Each address in To gets a mail of its own.
	From string   `toml:"from"`
	To   []string `toml:"to"`
	// User and Password log in to the mail server.
	User         string `toml:"user"`
	Password     Secret `toml:"password"`
	PasswordFile string `toml:"password_file"`
	// GatherSeconds is how long an alert waits for others to share its mail; 0 means 30.
	GatherSeconds int `toml:"gather_seconds"`
	// Bulletin is when the weekly bulletin goes out, such as "Monday 07:00", or empty for never.
	Bulletin string `toml:"bulletin"`
	// BulletinOnly leaves out the alerts.
	BulletinOnly bool `toml:"bulletin_only"`
}

func (c *Config) validateNotify(r *report) {
	for name, receiver := range c.Notify {
		key := "notify." + name
		r.require(subjectToken.MatchString(name), key, "this cannot name a receiver; use up to 32 letters, digits, - and _")
		r.oneOf(key+".type", receiver.Type, "webhook", "slack", "alertmanager", "email")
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
		for _, region := range receiver.Regions {
			r.require(strings.TrimSpace(region) != "", key+".regions", "holds an empty name; use a region of the sites' descriptions")
		}
		if receiver.PageURL != "" {
			_, ok := parseWebAddress(receiver.PageURL)
			r.require(ok && !strings.ContainsAny(receiver.PageURL, "?# "), key+".page_url",
				"is not an address to begin links with; use one such as https://traps.example.org, with no user or query")
		}
		if receiver.Type == "email" {
			receiver.validateEmail(r, key)
		} else {
			receiver.refuseEmail(r, key)
		}
	}
}

func (receiver Receiver) validateEmail(r *report, key string) {
	address := func(key, text string) {
		_, err := mail.ParseAddress(text)
		r.require(err == nil, key, `%q is not one e-mail address; write "ann@example.org" or "Ann <ann@example.org>"`, text)
	}
	r.require(receiver.From != "", key, "has no sender; set from")
	if receiver.From != "" {
		address(key+".from", receiver.From)
	}
	r.require(len(receiver.To) > 0, key, "has no recipient; set to")
	r.require(len(receiver.To) <= maxRecipients, key+".to", "has over %d addresses; share them among receivers, or mail a list", maxRecipients)
	for _, to := range receiver.To {
		address(key+".to", to)
	}
	r.secret(key+".password", receiver.Password, receiver.PasswordFile)
	r.require(receiver.Token == "" && receiver.TokenFile == "", keyGiven(key+".token", receiver.TokenFile), "is not for e-mail; use user and password_file")
	r.require(receiver.GatherSeconds >= 0 && receiver.GatherSeconds <= 3600, key+".gather_seconds", "%d is out of range; use 1 to 3600", receiver.GatherSeconds)
	if receiver.Bulletin != "" {
		_, err := weekly.Parse(receiver.Bulletin)
		r.require(err == nil, key+".bulletin", "%v", err)
	}
	r.require(!receiver.BulletinOnly || receiver.Bulletin != "", key+".bulletin_only", `would send nothing; set bulletin, such as "Monday 07:00"`)
}

// refuseEmail reports the settings that only an e-mail receiver would heed.
func (receiver Receiver) refuseEmail(r *report, key string) {
	for name, given := range map[string]bool{
		"from": receiver.From != "", "to": len(receiver.To) > 0, "user": receiver.User != "",
		"password": receiver.Password != "", "password_file": receiver.PasswordFile != "",
		"gather_seconds": receiver.GatherSeconds != 0, "bulletin": receiver.Bulletin != "", "bulletin_only": receiver.BulletinOnly,
	} {
		r.require(!given, key+"."+name, `is for a receiver of type "email"; remove it`)
	}
}
