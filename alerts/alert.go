// Package alerts holds the alert message and the rules that decide when one
// fires and when it clears. It is handed every number and every time it needs.
package alerts

import (
	"crypto/sha256"
	"encoding/hex"

	"github.com/forecastd/forecastd/internal/base/wire"
)

// The kinds of alert.
const (
	Stability = "stability"
	Coherence = "coherence"
	Threshold = "threshold"
	Outbreak  = "outbreak"
	Silent    = "silent"
)

// The states of an alert.
const (
	Firing   = "firing"
	Resolved = "resolved"
)

// Alert is the message sent when an alert changes state. Site, Kind and Species
// together say which alert it is.
type Alert struct {
	// Schema is the version of the message's layout.
	Schema int `json:"schema"`
	// ID is derived from the other fields.
	ID   string `json:"id"`
	Site string `json:"site"`
	Kind string `json:"kind"`
	// Species is empty in an alert about the whole site.
	Species string `json:"species,omitempty"`
	// State is [Firing] or [Resolved].
	State string `json:"state"`
	// Period is the first day of the counted period that the message rests on: for
	// a silent site, its last.
	Period string `json:"period"`
	// Value is what the rule measured, and Limit what it was compared with.
	Value float64 `json:"value"`
	Limit float64 `json:"limit"`
	// Summary says it in one sentence.
	Summary string `json:"summary"`
}

// sealed returns a with its schema and id filled in.
func (a Alert) sealed() Alert {
	a.Schema = 1
	sum := sha256.Sum256(wire.Append(nil, func(c *wire.Codec) {
		for _, text := range []*string{&a.Site, &a.Kind, &a.Species, &a.State, &a.Period, &a.Summary} {
			c.String(text)
		}
		c.Float(&a.Value)
		c.Float(&a.Limit)
	}))
	a.ID = hex.EncodeToString(sum[:8])
	return a
}
