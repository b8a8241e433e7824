// Package backup copies a network's counts to a file and back.
//
// A backup is gzipped JSON Lines: a header, and then every usable record and
// retirement in the order stored, each with its site and the time it was stored.
package backup

import "time"

const format = 1

type header struct {
	Format  int       `json:"forecastd_backup"`
	Network string    `json:"network"`
	Made    time.Time `json:"made"`
}

// Size says how much was copied.
type Size struct{ Sites, Records int }
