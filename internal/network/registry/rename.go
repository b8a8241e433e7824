package registry

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/facts"
)

// Rename says that what is counted under one site id, or one species' name,
// belongs to another.
type Rename struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Undo takes back the last such rename, as if it had never been made.
	Undo bool `json:"undo,omitempty"`
}

func decodeRename(m facts.Message) (Rename, error) {
	var r Rename
	if err := json.Unmarshal(m.Payload, &r); err != nil {
		return r, fmt.Errorf("bad JSON: %w", err)
	}
	return r, r.Check(m.Key)
}

// Check returns why a rename of [OfSites] or [OfSpecies] is unusable, or nil.
func (r Rename) Check(of string) error {
	switch of {
	case OfSites:
		return cmp.Or(ingest.CheckSiteID(r.From), ingest.CheckSiteID(r.To))
	case OfSpecies:
		return cmp.Or(checkSpecies(r.From), checkSpecies(r.To))
	default:
		return fmt.Errorf("only a site or a species can be renamed, not %.40q", of)
	}
}

// After returns the renames in force once r follows those given, which it may overwrite.
func (r Rename) After(renames []Rename, of string) []Rename {
	if !r.Undo {
		return append(renames, r)
	}
	key := keyOf(of)
	for i, made := range slices.Backward(renames) {
		if key(made.From) == key(r.From) && key(made.To) == key(r.To) {
			return slices.Delete(renames, i, i+1)
		}
	}
	return renames
}

// keyOf returns what tells two sites, or two species, apart. Site ids are exact.
func keyOf(of string) func(string) string {
	if of == OfSpecies {
		return names.Key
	}
	return func(id string) string { return id }
}

// resolve returns, by key, the present name of everything that renames have touched.
// No name in it leads on to another.
func resolve(renames []Rename, of string) map[string]string {
	key := keyOf(of)
	present := map[string]string{}
	for _, r := range renames {
		from, to := key(r.From), r.To
		// A former name stands for the present one, unless this rename goes back to it.
		if later, renamed := present[key(to)]; renamed && key(later) != from && key(later) != key(to) {
			to = later
		}
		for former, name := range present {
			if key(name) == from || key(name) == key(to) {
				present[former] = to
			}
		}
		present[from] = to
		present[key(to)] = to
	}
	return present
}
