// Package problems finds what a network accepted, but is probably a mistake.
//
// Nothing is remembered of a problem: it follows from the counts as last corrected,
// the facts and the settings. So it is found again after a rebuild, and is gone
// once it is mended. There are three steps:
//
//  1. [Inspect] reads one site's counts.
//  2. [Summarize] makes a small [Digest] of a share of the sites, which workers exchange.
//  3. [Survey] sets all the digests against each other and the settings.
package problems

import (
	"cmp"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/internal/base/names"
)

// The kinds of problem.
const (
	ModelFailed        = "model-failed"
	UnmatchedThreshold = "unmatched-threshold"
	UnmatchedSite      = "unmatched-site"
	UnmatchedReceiver  = "unmatched-receiver"
	UnmatchedPest      = "unmatched-pest"
	UnmatchedStation   = "unmatched-station"
	SimilarSite        = "similar-site"
	SimilarSpecies     = "similar-species"
	UnknownField       = "unknown-field"
	MissingEffort      = "missing-effort"
	UnevenVisits       = "uneven-visits"
	TrapProblem        = "trap-problem"
	UnusedStation      = "unused-station"
	StaleStation       = "stale-station"
)

// Kinds lists them in the order in which they are shown.
var Kinds = []string{
	ModelFailed, UnmatchedThreshold, UnmatchedSite, UnmatchedReceiver, UnmatchedPest, UnmatchedStation,
	SimilarSite, SimilarSpecies, UnknownField, MissingEffort, UnevenVisits, TrapProblem, UnusedStation, StaleStation,
}

// Problem is one probable mistake.
type Problem struct {
	// ID stays the same until it is mended. It is the kind, the name and the
	// site, those that it has, with slashes between.
	ID   string `json:"id"`
	Kind string `json:"kind"`
	// Summary says what is wrong, and Mend what to do.
	Summary string `json:"summary"`
	Mend    string `json:"mend"`
	// Site is empty in a problem of the whole network.
	Site string `json:"site"`
	// Name is the name at fault, and Nearest the one that was probably meant.
	Name    string `json:"name,omitempty"`
	Nearest string `json:"nearest,omitempty"`
}

// identified returns the problem with its ID.
func (p Problem) identified() Problem {
	parts := []string{p.Kind, p.Name, p.Site}
	p.ID = strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "/")
	return p
}

func compare(a, b Problem) int {
	return cmp.Or(
		cmp.Compare(slices.Index(Kinds, a.Kind), slices.Index(Kinds, b.Kind)),
		cmp.Compare(a.Site, b.Site), cmp.Compare(a.ID, b.ID), cmp.Compare(a.Summary, b.Summary),
	)
}

// finish identifies some problems, and drops those that ignore_problems names.
func finish(found []Problem, ignored []string) (kept []Problem) {
	for _, p := range found {
		p = p.identified()
		covers := func(entry string) bool { return strings.HasPrefix(names.Key(p.ID)+"/", names.Key(entry)+"/") }
		if !slices.ContainsFunc(ignored, covers) {
			kept = append(kept, p)
		}
	}
	return kept
}

// mostOfAKind bounds a list, since one mistake may be made at every site.
const mostOfAKind = 100

// List is some problems, in order, and the number of all.
type List struct {
	// Problems holds the first of each kind, and is never nil.
	Problems []Problem `json:"problems"`
	// ByKind counts them, listed or not.
	ByKind map[string]int `json:"by_kind"`
	// Complete is false while some sites have not been checked.
	Complete bool `json:"complete"`
}

// ListOf sorts and counts some problems, and keeps the first of each kind.
func ListOf(all []Problem) List {
	list := List{Problems: []Problem{}, ByKind: map[string]int{}}
	slices.SortFunc(all, compare)
	for _, p := range all {
		list.ByKind[p.Kind]++
		if list.ByKind[p.Kind] <= mostOfAKind {
			list.Problems = append(list.Problems, p)
		}
	}
	return list
}

// Total returns the number of problems, listed or not.
func (l List) Total() (n int) {
	for _, ofKind := range l.ByKind {
		n += ofKind
	}
	return n
}
