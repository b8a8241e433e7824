package ledger

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
)

// Renames says what has become of names. A nil one has renamed nothing.
type Renames interface {
	SiteTrail(id string) names.Trail
	SpeciesTrail(name string) names.Trail
}

type noRenames struct{}

func (noRenames) SiteTrail(string) names.Trail    { return nil }
func (noRenames) SpeciesTrail(string) names.Trail { return nil }

// A Naming says what each spelling at one site is shown as. Entries are stored as
// they were spelt, and [Naming.Resolve] makes one of those that name the same thing.
//
// A name is shown in the spelling under which the site holds most values, unless
// a rename gave it one, or it is a control, which is spelt as the settings have it.
type Naming struct {
	cal     ingest.Calendar
	renames Renames
	// Each maps a spelling as it was sent to the one shown.
	species, traps, covariates map[string]string
}

// IsPlain reports whether a site's entries need no [Naming]: each of its names
// has one clean spelling, which nothing has changed. Most sites are so.
func (a *Account) IsPlain(rules *Rules, renames Renames) bool {
	r := &a.roster
	for _, spellings := range [][]string{r.species, r.traps, r.covariates} {
		if countNames(spellings) < len(spellings) || slices.ContainsFunc(spellings, isUnclean) {
			return false
		}
	}
	renamed := func(species string) bool { return renames != nil && renames.SpeciesTrail(species) != nil }
	respelt := func(covariate string) bool { return rules.spellControl(covariate) != covariate }
	return !slices.ContainsFunc(r.species, renamed) && !slices.ContainsFunc(r.covariates, respelt)
}

func isUnclean(spelling string) bool { return names.Clean(spelling) != spelling }

// spellControl returns a covariate as the list of controls spells it, if that has it.
func (r *Rules) spellControl(covariate string) string {
	for _, control := range r.controls {
		if names.Same(control, covariate) {
			return control
		}
	}
	return covariate
}

// NewNaming returns the naming of a site's account. Only if some name has several
// spellings does it call eachPeriod, which must visit all of the site's periods.
func NewNaming(rules *Rules, renames Renames, a *Account, eachPeriod func(visit func(*Period)) error) (*Naming, error) {
	if renames == nil {
		renames = noRenames{}
	}
	r := &a.roster
	species, traps, covariates := newTally(r.species), newTally(r.traps), newTally(r.covariates)
	count := func(p *Period) {
		for i := range p.Entries {
			e := &p.Entries[i]
			if e.null() {
				continue
			}
			traps[e.Trap]++
			switch e.Kind {
			case Count:
				species[e.Name]++
			case Covariate:
				covariates[e.Name]++
			case Visit:
			}
		}
	}
	if countNames(r.species)+countNames(r.traps)+countNames(r.covariates) < len(species)+len(traps)+len(covariates) {
		if err := eachPeriod(count); err != nil {
			return nil, err
		}
	}
	n := &Naming{cal: rules.Calendar, renames: renames, species: species.Shown(), traps: traps.Shown(), covariates: covariates.Shown()}
	// A trap's name may be blank, but a series with a blank one keeps it as it is.
	for sent, shown := range n.species {
		n.species[sent] = cmp.Or(renames.SpeciesTrail(sent).Present(), shown, sent)
	}
	for sent, shown := range n.covariates {
		n.covariates[sent] = rules.spellControl(cmp.Or(shown, sent))
	}
	return n, nil
}

func newTally(spellings []string) names.Tally {
	tally := make(names.Tally, len(spellings))
	for _, spelling := range spellings {
		tally[spelling] = 0
	}
	return tally
}

// Digest differs between namings under which the entries sent to some ids could
// resolve differently.
func (n *Naming) Digest(ids []string) string {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q %q %q", n.species, n.traps, n.covariates) // Maps print in the order of their keys.
	for _, species := range slices.Sorted(maps.Keys(n.species)) {
		fmt.Fprintln(hash, n.renames.SpeciesTrail(species))
	}
	for _, id := range ids {
		fmt.Fprintln(hash, id, n.renames.SiteTrail(id))
	}
	return hex.EncodeToString(hash.Sum(nil)[:12])
}
