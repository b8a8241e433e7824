package registry

import (
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/facts"
)

// Said is a change, with the stamp of its message.
type Said struct {
	Change
	Stamp int64
}

// Descriptions is the kind of fact that describes a site, whose id is its key.
// It keeps every change, because a rename may interleave those of two ids.
var Descriptions = facts.Kind[[]Said]{
	Name: "sites",
	Check: func(m facts.Message) []ingest.Unusable {
		_, err := DecodeChange(m.Payload)
		return unusable(m, err)
	},
	Fold: func(held []Said, messages []facts.Message) []Said {
		held = slices.Clip(held)
		for _, m := range messages {
			if change, err := DecodeChange(m.Payload); err == nil || change != (Change{}) {
				held = append(held, Said{change, m.Stamp})
			}
		}
		return held
	},
}

// The keys of [Renames].
const (
	OfSites   = "site"
	OfSpecies = "species"
)

// Renames is the kind of fact that lists the renames made, oldest first.
var Renames = facts.Kind[[]Rename]{
	Name: "renames",
	Check: func(m facts.Message) []ingest.Unusable {
		_, err := decodeRename(m)
		return unusable(m, err)
	},
	Fold: func(held []Rename, messages []facts.Message) []Rename {
		held = slices.Clone(held)
		for _, m := range messages {
			if rename, err := decodeRename(m); err == nil {
				held = rename.after(held, m.Key)
			}
		}
		return held
	},
}

func unusable(m facts.Message, reason error) []ingest.Unusable {
	if reason == nil {
		return nil
	}
	return []ingest.Unusable{{JSON: m.Payload, Reason: reason}}
}
