// Package kinds lists the kinds of alert, for the settings, the rules and all
// that counts or sorts alerts.
package kinds

import "slices"

// The kinds of alert.
const (
	Stability = "stability"
	Coherence = "coherence"
	Threshold = "threshold"
	Outbreak  = "outbreak"
	Silent    = "silent"
	Season    = "season"
)

// kind is a kind of alert, with its place among those that wait for a reader.
type kind struct {
	name string
	rank int
}

var table = []kind{{Stability, 5}, {Coherence, 6}, {Threshold, 2}, {Outbreak, 1}, {Silent, 4}, {Season, 3}}

// All returns every kind, in the order of reports.
func All() []string {
	all := make([]string, len(table))
	for i, k := range table {
		all[i] = k.name
	}
	return all
}

// Rank is lower for a kind that calls more urgently for action. A kind from a
// later release comes last.
func Rank(name string) int {
	at := slices.IndexFunc(table, func(k kind) bool { return k.name == name })
	if at < 0 {
		return len(table) + 1
	}
	return table[at].rank
}
