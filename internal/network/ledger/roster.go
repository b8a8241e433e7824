package ledger

import (
	"fmt"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// roster holds the spellings that a site has used, sorted, to keep it within its limits.
type roster struct {
	species, traps, covariates []string
}

// Code describes the roster's stored layout.
func (r *roster) Code(c *wire.Codec) {
	wire.Slice(c, &r.species, c.String)
	wire.Slice(c, &r.traps, c.String)
	wire.Slice(c, &r.covariates, c.String)
}

// spellingsOfEach bounds a list of spellings, as a multiple of the limit on its names.
const spellingsOfEach = 4

// admit adds a record's names, or returns the limit that they would pass and
// adds none. It goes by no setting, so what it took once it takes again.
func (r *roster) admit(record *ingest.Record) error {
	next := roster{r.species, withName(r.traps, record.Trap), r.covariates}
	for _, v := range record.Counts {
		next.species = withName(next.species, v.Name)
	}
	for _, v := range record.Covariates {
		next.covariates = withName(next.covariates, v.Name)
	}
	switch {
	case growsPast(r.species, next.species, limits.Species):
		return fmt.Errorf("the site would have %s, past the limit of %d", describeNames(next.species, "species"), limits.Species)
	case growsPast(r.traps, next.traps, limits.Traps):
		return fmt.Errorf("trap %q is past the limit of %d traps a site", record.Trap, limits.Traps)
	case growsPast(r.covariates, next.covariates, limits.Covariates):
		return fmt.Errorf("the site would have %s, past the limit of %d", describeNames(next.covariates, "covariates"), limits.Covariates)
	}
	*r = next
	return nil
}

func growsPast(before, after []string, limit int) bool {
	if len(after) <= max(len(before), limit) {
		return false
	}
	return len(after) > spellingsOfEach*limit || countNames(after) > limit
}

func describeNames(spellings []string, plural string) string {
	n := countNames(spellings)
	if n < len(spellings) {
		return fmt.Sprintf("%d %s in %d spellings", n, plural, len(spellings))
	}
	return fmt.Sprintf("%d %s", n, plural)
}

// countNames returns the number of names that some spellings come to.
func countNames(spellings []string) int {
	if len(spellings) < 2 {
		return len(spellings)
	}
	keys := make([]string, len(spellings))
	for i, spelling := range spellings {
		keys[i] = names.Key(spelling)
	}
	slices.Sort(keys)
	return len(slices.Compact(keys))
}

// with returns the roster of two parts of a site.
func (r *roster) with(other roster) roster {
	union := func(a, b []string) []string { return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b)))) }
	return roster{union(r.species, other.species), union(r.traps, other.traps), union(r.covariates, other.covariates)}
}

// withName returns the sorted spellings with one more, leaving them as they were.
func withName(spellings []string, name string) []string {
	i, found := slices.BinarySearch(spellings, name)
	if found {
		return spellings
	}
	return slices.Insert(slices.Clip(spellings), i, name)
}
