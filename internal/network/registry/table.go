package registry

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/names"
)

// Listing is a row of a site table. A column that the table lacks leaves its
// field alone, and an empty cell clears it.
type Listing struct {
	// Site is the id and the name that the row gives. It has no records.
	Site   sheet.Site
	Change Change
}

// Listings returns the rows of a site table, one a site, or all that is wrong with them.
func Listings(table *sheet.SiteTable) ([]Listing, error) {
	const mostFaults = 20
	var (
		listings []Listing
		faults   []error
		firsts   = map[string]sheet.SiteRow{}
	)
	for _, row := range table.Rows {
		listing, err := listingOf(row)
		key := names.Key(listing.Site.ID)
		switch first, repeated := firsts[key]; {
		case err != nil:
		case !repeated:
			firsts[key] = row
			listings = append(listings, listing)
		case !names.Same(first.Site, row.Site):
			err = fmt.Errorf("%q and %q of line %d would share the id %s; rename one", row.Site, first.Site, first.Line, listing.Site.ID)
		case !reflect.DeepEqual(first.Fields, row.Fields) || !reflect.DeepEqual(first.Thresholds, row.Thresholds):
			err = fmt.Errorf("%q is described otherwise in line %d; keep one row", row.Site, first.Line)
		}
		if err != nil && len(faults) < mostFaults {
			faults = append(faults, fmt.Errorf("line %d: %w", row.Line, err))
		}
	}
	if len(table.Rows) == 0 {
		return nil, errors.New("there are no rows below the header")
	}
	return listings, errors.Join(faults...)
}

func listingOf(row sheet.SiteRow) (Listing, error) {
	l := Listing{Site: sheet.Site{ID: ingest.SiteID(row.Site), Name: row.Site}}
	if row.Site == "" {
		return l, errors.New("the row names no site")
	}
	if err := ingest.CheckSiteID(l.Site.ID); err != nil {
		return l, err
	}
	for _, field := range fieldNames {
		if cell, given := row.Fields[field]; given {
			if err := l.Change.read(field, cellJSON(field, cell)); err != nil {
				return l, fmt.Errorf("%s: %w", field, err)
			}
		}
	}
	if len(row.Thresholds) == 0 {
		return l, nil
	}
	thresholds := map[string]config.Threshold{}
	for species, cell := range row.Thresholds {
		err := checkSpecies(species)
		thresholds[species] = nil
		if err == nil && cell != "" {
			thresholds[species], err = config.ParseThreshold(cell)
		}
		if err != nil {
			return l, fmt.Errorf("the threshold of %.60q: %w", species, err)
		}
	}
	l.Change.Thresholds = Set(thresholds)
	return l, nil
}

// cellJSON returns a cell as a message would give it, so that one reader checks both.
func cellJSON(field, cell string) json.RawMessage {
	sides := map[string]string{"latitude": "NS", "longitude": "EW"}[field]
	if degrees, ok := parseDegrees(cell, sides); ok && sides != "" {
		return strconv.AppendFloat(nil, degrees, 'g', -1, 64)
	}
	if cell == "" {
		return json.RawMessage("null")
	}
	if field == "default_effort" {
		cell = strings.ToLower(cell)
	}
	text, _ := json.Marshal(cell) // Text always encodes.
	return text
}

// angle matches degrees, with minutes and seconds or without, and a sign or a
// side of the globe before or after.
var angle = regexp.MustCompile(`^([-+NSEW]?) ?([\d.]+) ?[°º]? ?(?:([\d.]+) ?['′’] ?(?:([\d.]+) ?(?:["″”]|''))?)? ?([NSEW]?)$`)

// parseDegrees reads a coordinate. The sides are its two letters, the positive first.
func parseDegrees(cell, sides string) (degrees float64, ok bool) {
	cell = strings.NewReplacer(",", ".", "\u2212", "-").Replace(strings.ToUpper(width.Fold.String(cell)))
	m := angle.FindStringSubmatch(cell)
	if m == nil {
		// A spreadsheet may write a number with an exponent.
		number, err := strconv.ParseFloat(cell, 64)
		return number, err == nil && !math.IsNaN(number) && !math.IsInf(number, 0)
	}
	// degrees + minutes/60 + seconds/3600
	for i, perDegree := range []float64{1, 60, 3600} {
		if m[2+i] == "" {
			continue
		}
		part, err := strconv.ParseFloat(m[2+i], 64)
		if err != nil || i > 0 && part >= 60 {
			return 0, false
		}
		degrees += part / perDegree
	}
	switch side := m[1] + m[5]; {
	case side == "" || side == "+" || strings.Index(sides, side) == 0 && len(side) == 1:
		return degrees, true
	case side == "-" || strings.Index(sides, side) == 1:
		return -degrees, true
	}
	return 0, false
}

// OfTable returns the registry that a site table gives the sites of a sheet. A
// row finds its site as names are matched, and need not find one.
func OfTable(listings []Listing, sites []sheet.Site) (Registry, error) {
	counted := make(map[string]*sheet.Site, len(sites))
	for i := range sites {
		counted[names.Key(sites[i].ID)] = &sites[i]
	}
	said := make(map[string][]Said, len(listings))
	for _, l := range listings {
		site := counted[names.Key(l.Site.ID)]
		switch {
		case site == nil:
			said[l.Site.ID] = []Said{{Change: l.Naming()}}
		case l.Site.Name == l.Site.ID || site.Name == site.ID || names.Same(l.Site.Name, site.Name):
			said[site.ID] = []Said{{Change: l.Change}}
		default:
			return Registry{}, fmt.Errorf("the table's site %q and the sheet's site %q would share the id %s; spell them alike if they are one site, or rename one",
				l.Site.Name, site.Name, site.ID)
		}
	}
	return New(said, nil), nil
}

// Naming returns the change for a site that has no counts to take its name from.
func (l Listing) Naming() Change {
	if l.Change.Name.Value == nil && l.Site.Name != "" && l.Site.Name != l.Site.ID {
		l.Change.Name = Set(l.Site.Name)
	}
	return l.Change
}
