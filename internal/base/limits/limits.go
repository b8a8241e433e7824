// Package limits holds the bounds on what a network may send.
package limits

// Bounds on one message, one name and one site.
const (
	MessageBytes = 1 << 20
	NameBytes    = 200
	Species      = 300
	Traps        = 1000
	Covariates   = 64
	// Magnitude caps sums and rates, so that their squares stay finite.
	Magnitude = 1e100
)
