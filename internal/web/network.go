package web

import (
	"errors"
	"time"
)

// ErrNoForecast says that a site has no forecast.
var ErrNoForecast = errors.New("no forecast")

// Rejection is the message about something unusable.
type Rejection struct {
	Subject  string    `json:"subject"`
	Sequence uint64    `json:"sequence"`
	Reason   string    `json:"reason"`
	Payload  string    `json:"payload"`
	Time     time.Time `json:"time"`
}
