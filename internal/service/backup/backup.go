// Package backup copies a network's counts and facts to a file and back.
//
// A backup is gzipped JSON Lines: a header, the messages about facts, and then
// every usable record and retirement. Each has the time it was stored, and they
// are in that order. Format 1 had no facts.
package backup

import "time"

const format = 2

type header struct {
	Format  int       `json:"forecastd_backup"`
	Network string    `json:"network"`
	Made    time.Time `json:"made"`
}

// Size says how much was copied.
type Size struct{ Sites, Records, Facts int }
