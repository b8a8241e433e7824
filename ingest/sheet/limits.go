package sheet

import (
	"errors"
	"fmt"

	"github.com/forecastd/forecastd/internal/base/limits"
)

const (
	maxBytes = 1 << 30
	// maxColumns is the width of a worksheet.
	maxColumns = 1 << 14
	// maxWorksheetRows is sixteen times the height of Excel's.
	maxWorksheetRows = 1 << 24
	// maxMerges bounds the merged cells that are remembered.
	maxMerges = 1 << 22
	// maxValues bounds rows times columns of values, and maxLacking the cells
	// that short rows leave out. Each of those is a null, so a small file with
	// a wide header could otherwise need gigabytes.
	maxValues  = 50_000_000
	maxLacking = 10_000_000
)

var (
	errTooLarge       = errors.New("the sheet is past the limit of 1 GiB")
	errTooWide        = errors.New("the sheet is past the limit of 16,384 columns")
	errTooManyValues  = errors.New("the sheet is past the limit of 50 million cells of counts and covariates")
	errTooManySpecies = fmt.Errorf("past the limit of %d species a site", limits.Species)
	errTooManyTraps   = fmt.Errorf("past the limit of %d traps a site", limits.Traps)
)

func (r *reader) tooManySites() error {
	return fmt.Errorf("the sheet is past the limit of %d sites, which the setting max_sites raises", r.cfg.MaxSites)
}

// roster keeps a site within its limits. It has the last word; a [census]
// only spares the wait for it.
type roster struct {
	traps map[int32]bool
	// names holds the names seen, by kind.
	names [kinds]map[int32]bool
}

func newRoster() *roster {
	return &roster{traps: map[int32]bool{}, names: [kinds]map[int32]bool{{}, {}, {}}}
}

// admit counts a visit's entries, and returns the limit that they pass, if any.
func (r *roster) admit(trap int32, entries []entry) error {
	r.traps[trap] = true
	for _, e := range entries {
		r.names[e.kind][e.name] = true
	}
	species := len(r.names[kindCount])
	switch {
	case species > limits.Species:
		return errTooManySpecies
	case len(r.traps) > limits.Traps:
		return errTooManyTraps
	case len(r.names[kindCovariate]) > limits.Covariates:
		return fmt.Errorf("past the limit of %d covariates a site", limits.Covariates)
	}
	return nil
}
