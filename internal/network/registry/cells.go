package registry

import "github.com/forecastd/forecastd/ingest/sheet"

// ChangeOfCells reads the fields of a description, by name, as they are written
// in a site table. An empty one is cleared.
func ChangeOfCells(cells map[string]string) (Change, error) {
	listing, err := listingOf(sheet.SiteRow{Site: "any", Fields: cells})
	return listing.Change, err
}
