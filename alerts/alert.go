// Package alerts holds the alert message and the rules that decide when one
// fires and when it clears. It is handed every number and every time it needs.
package alerts

import (
	"crypto/sha256"
	"encoding/hex"

	"github.com/forecastd/forecastd/internal/base/kinds"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// The kinds of alert.
const (
	Stability = kinds.Stability
	Coherence = kinds.Coherence
	Threshold = kinds.Threshold
	Outbreak  = kinds.Outbreak
	Silent    = kinds.Silent
	Season    = kinds.Season
)

// The states of an alert.
const (
	Firing   = "firing"
	Resolved = "resolved"
)

// Alert is the message sent when an alert changes state. Site, Kind, Species and
// Event together say which alert it is.
type Alert struct {
	// Schema is the version of the message's layout.
	Schema int `json:"schema"`
	// ID is derived from the other fields.
	ID   string `json:"id"`
	Site string `json:"site"`
	Kind string `json:"kind"`
	// Species is empty in an alert about the whole site.
	Species string `json:"species,omitempty"`
	// Event is what a season alert announces: "onset", or a stage's name.
	Event string `json:"event,omitempty"`
	// Tier is the tier of its threshold that a species has reached, if that has tiers.
	Tier string `json:"tier,omitempty"`
	// PreviousTier is set in the message that announces a change of tier.
	PreviousTier string `json:"previous_tier,omitempty"`
	// State is [Firing] or [Resolved].
	State string `json:"state"`
	// Stale marks an alert that would already have lapsed, had its counts arrived
	// on their own dates. It is history, and nobody need act on it.
	Stale bool `json:"stale,omitempty"`
	// Period is the first day of the counted period that the message rests on: for
	// a silent site, its last.
	Period string `json:"period"`
	// Value is what the rule measured, and Limit what it was compared with.
	Value float64 `json:"value"`
	Limit float64 `json:"limit"`
	// Unit is that of the rates behind the alert: [PerTrapDay] or [PerVisit].
	Unit string `json:"unit,omitempty"`
	// Summary says it in one sentence, followed by any advice.
	Summary string `json:"summary"`
	// Advice is what the user's threshold rule says to do.
	Advice string `json:"advice,omitempty"`
}

// Identity says which alert a message is about.
type Identity struct{ Site, Kind, Species, Event string }

// Identity returns which alert the message is about.
func (a Alert) Identity() Identity { return Identity{a.Site, a.Kind, a.Species, a.Event} }

// sealed returns a with its schema and id filled in.
func (a Alert) sealed() Alert {
	a.Schema = 1
	sum := sha256.Sum256(wire.Append(nil, func(c *wire.Codec) {
		for _, text := range []*string{&a.Site, &a.Kind, &a.Species, &a.Event, &a.Tier, &a.PreviousTier, &a.State, &a.Period, &a.Unit, &a.Summary} {
			c.String(text)
		}
		c.Bool(&a.Stale)
		c.Float(&a.Value)
		c.Float(&a.Limit)
	}))
	a.ID = hex.EncodeToString(sum[:8])
	return a
}
