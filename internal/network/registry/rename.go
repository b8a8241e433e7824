package registry

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/facts"
)

// Rename says that what is counted under one site id, or one species' name,
// belongs to another.
type Rename struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Name, if given, becomes the display name of a site.
	Name string `json:"name,omitempty"`
	// Undo takes back the last such rename, as if it had never been made.
	Undo bool `json:"undo,omitempty"`
	// Stamp is that of its message.
	Stamp int64 `json:"-"`

	undone bool
	// undoneAt is the stamp of the message that undid it.
	undoneAt int64
}

func decodeRename(m facts.Message) (Rename, error) {
	r := Rename{Stamp: m.Stamp}
	if err := json.Unmarshal(m.Payload, &r); err != nil {
		return r, fmt.Errorf("bad JSON: %w", err)
	}
	if m.Key == OfSpecies {
		r.To = names.Clean(r.To)
	}
	return r, r.Check(m.Key)
}

// Check returns why a rename of [OfSites] or [OfSpecies] is unusable, or nil.
func (r Rename) Check(of string) error {
	switch of {
	case OfSites:
		if len(r.Name) > limits.NameBytes {
			return fmt.Errorf("the name %.40q... is past the limit of %d bytes", r.Name, limits.NameBytes)
		}
		return cmp.Or(ingest.CheckSiteID(r.From), ingest.CheckSiteID(r.To))
	case OfSpecies:
		return cmp.Or(checkSpecies(r.From), checkSpecies(r.To))
	default:
		return fmt.Errorf("only a site or a species can be renamed, not %.40q", of)
	}
}

// after returns the renames made once r follows those given, which it may overwrite.
func (r Rename) after(renames []Rename, of string) []Rename {
	if !r.Undo {
		return append(renames, r)
	}
	key := keyOf(of)
	for i, made := range slices.Backward(renames) {
		if !made.undone && key(made.From) == key(r.From) && key(made.To) == key(r.To) {
			renames[i].undone = true
			renames[i].undoneAt = r.Stamp
			break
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

// trails holds, by key, the moves of every name that renames have touched. One
// whose renames were all undone has none.
type trails map[string]names.Trail

func newTrails(renames []Rename, of string) trails {
	key := keyOf(of)
	t := trails{}
	for _, r := range renames {
		from, to := key(r.From), r.To
		t[from], t[key(to)] = slices.Clip(t[from]), slices.Clip(t[key(to)])
		if r.undone {
			continue
		}
		// A former name stands for the present one, unless this rename goes back to it.
		if later := t[key(to)].Present(); later != "" && key(later) != from && key(later) != key(to) {
			to = later
		}
		for name := range t {
			now := key(t[name].Present())
			if name == from || name == key(to) || now == from || now == key(to) {
				t[name] = append(t[name], names.Move{Stamp: r.Stamp, To: to})
			}
		}
	}
	return t
}
