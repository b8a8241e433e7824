package web

import (
	"context"
	"errors"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/replay"
)

// Network is the whole network's data, whichever worker owns a site. It is all
// that the page knows of where the data is kept.
type Network interface {
	// FollowForecasts delivers each site's newest forecast and returns. It then
	// delivers new ones until ctx ends. A nil payload says that the site is gone.
	FollowForecasts(ctx context.Context, deliver func(site string, payload []byte)) error
	// Latest returns a site's newest forecast, or [ErrNoForecast].
	Latest(ctx context.Context, site string) ([]byte, error)
	// Outlook returns a site's newest outlook, or [ErrNoOutlook].
	Outlook(ctx context.Context, site string) ([]byte, error)
	// Firing returns the alerts that are firing.
	Firing() []alerts.Alert
	// AlertHistory returns the changes of state kept for a site, oldest first.
	AlertHistory(ctx context.Context, site string) ([]alerts.Alert, error)
	// Rejections returns up to n of the newest rejections, newest first.
	Rejections(ctx context.Context, n int) ([]Rejection, error)
	// Records returns a site's counts as last corrected, oldest first.
	Records(ctx context.Context, site string) ([]ingest.Record, error)
	// Replay returns the settings, descriptions, renames and weather as they now stand.
	Replay() *replay.Network
	// Send returns once a count message is stored, with the sequences of its parts.
	Send(ctx context.Context, site string, payload []byte) ([]uint64, error)
	// SendFact returns once a message about a fact, such as weather, is stored.
	SendFact(ctx context.Context, kind, key string, payload []byte) error
}

// ErrNoForecast means that a site is unknown, retired or without a count.
var ErrNoForecast = errors.New("no forecast")

// Rejection is something unusable that was sent, as the page and the API list it.
type Rejection struct {
	Subject  string    `json:"subject"`
	Sequence uint64    `json:"sequence"`
	Reason   string    `json:"reason"`
	Payload  string    `json:"payload"`
	Time     time.Time `json:"time"`
}
