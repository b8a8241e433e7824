package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/config"
)

// SiteTable is a sheet with a row for each site.
type SiteTable struct {
	Rows []SiteRow
	// Notices tell what was assumed or left out.
	Notices []string
}

// SiteRow is what a [SiteTable] says of one site. A cell that is marked as
// missing is empty.
type SiteRow struct {
	Line int
	Site string
	// Fields holds cells by the name that a description gives them: name,
	// latitude, longitude, region, station and default_effort.
	Fields map[string]string
	// Thresholds holds the cells of the columns headed "SPECIES threshold", by species.
	Thresholds map[string]string
}

// siteHeaders lists each field's headers as usualHeaders does.
var siteHeaders = map[string]string{
	"name":           `displayname name label sitename nom nome nombre`,
	"latitude":       `latitude lat decimallatitude latitudedd latdd latitud latitudine breite breitengrad y`, //nolint:misspell // Italian.
	"longitude":      `longitude lon long lng decimallongitude longitudedd londd longdd longitud longitudine lange laenge langengrad x`,
	"region":         `region regionname trapregion regione regiao regio gebiet area zone district county`,
	"station":        `weatherstation weatherstationid station stationid stationname stationmeteo wetterstation estacion stazione weather`,
	"default_effort": `defaulteffort`,
}

var thresholdHeader = regexp.MustCompile(`(?i)^(?:thresholds?[\s:._-]+(?:(?:for|of) )?(.+)|(.+?)[\s:._-]+threshold)$`)

// siteColumns places the columns of a site table.
type siteColumns struct {
	site               int
	fields, thresholds map[string]int
}

// ReadSiteTable reads CSV, TSV or xlsx. Of the settings for sheets, only the
// encoding and the marks for missing cells apply.
func ReadSiteTable(in io.Reader, cfg config.Config) (*SiteTable, error) {
	cfg.Sheet = config.Sheet{Encoding: cfg.Sheet.Encoding, Missing: cfg.Sheet.Missing}
	r := &reader{cfg: cfg, missing: newMarkers(cfg.Sheet.Missing)}
	grids, err := r.candidateGrids(in)
	if err != nil {
		return nil, err
	}
	for _, g := range grids {
		for range headerRows {
			next, err := g.source.next()
			if err != nil {
				break
			}
			if columns, found := findSiteColumns(next.cells); found {
				next.cells = slices.Clone(next.cells)
				g.header = next
				return r.readSiteRows(g, columns)
			}
		}
	}
	return nil, errors.New("no header was found; it needs a column of sites and another, as in site,latitude,longitude,region,station")
}

func findSiteColumns(header []string) (columns siteColumns, found bool) {
	columns = siteColumns{site: -1, fields: map[string]int{}, thresholds: map[string]int{}}
	bare := make([]string, len(header))
	for i, cell := range header {
		bare[i] = strings.Join(words(bracketed.ReplaceAllString(cell, "")), "")
	}
	// A station or a region names the site only where nothing else does.
	candidates := slices.DeleteFunc(strings.Fields(usualHeaders[roleSite]+" id code name"), func(h string) bool {
		return slices.Contains(strings.Fields(siteHeaders["region"]+" "+siteHeaders["station"]), h)
	})
	columns.site = takeHeader(bare, append(candidates, strings.Fields(usualHeaders[roleSite])...))
	for field, headers := range siteHeaders {
		if place := takeHeader(bare, strings.Fields(headers)); place >= 0 {
			columns.fields[field] = place
		}
	}
	for place, cell := range header {
		if m := thresholdHeader.FindStringSubmatch(cleanName(cell)); m != nil {
			columns.thresholds[m[1]+m[2]] = place
		}
	}
	return columns, columns.site >= 0 && len(columns.fields)+len(columns.thresholds) > 0
}

// takeHeader finds the first of some headers, and blanks it. It returns its place, or -1.
func takeHeader(bare, headers []string) int {
	for _, header := range headers {
		if place := slices.Index(bare, header); place >= 0 {
			bare[place] = ""
			return place
		}
	}
	return -1
}

func (r *reader) readSiteRows(g *grid, columns siteColumns) (*SiteTable, error) {
	r.noteSiteColumns(g.header.cells, columns)
	table := &SiteTable{}
	for {
		next, err := g.source.next()
		if errors.Is(err, io.EOF) {
			table.Notices = r.notices
			return table, nil
		}
		if err != nil {
			return nil, err
		}
		if _, filled := next.filled(); filled == 0 || slices.Equal(next.cells, g.header.cells) {
			continue
		}
		if err := checkSiteRow(g, &next); err != nil {
			return nil, fmt.Errorf("line %d: %w", next.line, err)
		}
		table.Rows = append(table.Rows, SiteRow{
			Line:       next.line,
			Site:       cleanName(unguard(next.cell(columns.site))),
			Fields:     r.cellsAt(&next, columns.fields),
			Thresholds: r.cellsAt(&next, columns.thresholds),
		})
	}
}

func checkSiteRow(g *grid, next *row) error {
	beyond := next.cells[min(len(next.cells), len(g.header.cells)):]
	switch extra := cmp.Or(beyond...); {
	case next.unclosed > 0:
		return errors.New("a quote is never closed")
	case extra != "" && g.separator != 0:
		return fmt.Errorf("%s has no header; a cell that holds %q needs quotes", quote(extra), rune(g.separator))
	}
	return nil
}

func (r *reader) cellsAt(next *row, places map[string]int) map[string]string {
	cells := make(map[string]string, len(places))
	for name, place := range places {
		cells[name] = cleanName(unguard(r.present(next.cell(place))))
	}
	return cells
}

func (r *reader) noteSiteColumns(header []string, columns siteColumns) {
	unused := slices.Clone(header)
	unused[columns.site] = ""
	for _, places := range []map[string]int{columns.fields, columns.thresholds} {
		for _, place := range places {
			unused[place] = ""
		}
	}
	var ignored []string
	for _, cell := range unused {
		if cell != "" {
			ignored = append(ignored, quote(cell))
		}
	}
	if len(ignored) > 0 {
		r.notef("ignored %s", list(ignored))
	}
}
