package ledger

import (
	"fmt"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// roster holds the names that a site has used, sorted, to keep it within its limits.
type roster struct {
	species, traps, covariates []string
}

// Code describes the roster's stored layout.
func (r *roster) Code(c *wire.Codec) {
	wire.Slice(c, &r.species, c.String)
	wire.Slice(c, &r.traps, c.String)
	wire.Slice(c, &r.covariates, c.String)
}

// admit adds a record's names, or returns the limit that they would pass and
// adds none.
func (r *roster) admit(rules *Rules, record *ingest.Record) error {
	next := roster{r.species, withName(r.traps, record.Trap), r.covariates}
	for _, v := range record.Counts {
		next.species = withName(next.species, v.Name)
	}
	for _, v := range record.Covariates {
		next.covariates = withName(next.covariates, v.Name)
	}
	switch species := len(next.species); {
	case species > limits.Species:
		return fmt.Errorf("the site would have %d species, past the limit of %d", species, limits.Species)
	case species > len(r.species) && species*rules.leads > limits.SpeciesLeads:
		return fmt.Errorf("the site would have %d species at %d leads, past the limit of %d on species times leads",
			species, rules.leads, limits.SpeciesLeads)
	case len(next.traps) > limits.Traps:
		return fmt.Errorf("trap %q is past the limit of %d traps a site", record.Trap, limits.Traps)
	case len(next.covariates) > limits.Covariates:
		return fmt.Errorf("the site would have %d covariates, past the limit of %d", len(next.covariates), limits.Covariates)
	}
	*r = next
	return nil
}

// withName returns the sorted names with one more, leaving names as it was.
func withName(names []string, name string) []string {
	i, found := slices.BinarySearch(names, name)
	if found {
		return names
	}
	return slices.Insert(slices.Clip(names), i, name)
}
