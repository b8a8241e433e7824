package input

import (
	"fmt"
	"os"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/registry"
)

// Listings reads the source as a site table, and tells of its notices. A source
// with no path has none.
func (s Source) Listings(cfg config.Config) ([]registry.Listing, error) {
	if s.Path == "" {
		return nil, nil
	}
	in := s.Stdin
	if s.Path != "-" {
		file, err := os.Open(s.Path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		in = file
	}
	table, err := sheet.ReadSiteTable(in, cfg)
	if err != nil {
		return nil, fmt.Errorf("site table %s: %w", s.Path, err)
	}
	for _, notice := range table.Notices {
		plain.Tell(s.Notices, "notice: %s: %s", s.Path, notice)
	}
	listings, err := registry.Listings(table)
	if err != nil {
		return nil, fmt.Errorf("site table %s: %w", s.Path, err)
	}
	return listings, nil
}

// Registry reads the source as the site table of a sheet's sites, and warns of
// those that it leaves out.
func (s Source) Registry(cfg config.Config, sites []sheet.Site) (registry.Registry, error) {
	listings, err := s.Listings(cfg)
	if len(listings) == 0 {
		return registry.Registry{}, err
	}
	described, err := registry.OfTable(listings, sites)
	if err != nil {
		return described, fmt.Errorf("site table %s: %w", s.Path, err)
	}
	s.warnOfUnlisted(&described, sites)
	return described, nil
}

func (s Source) warnOfUnlisted(described *registry.Registry, sites []sheet.Site) {
	const shown = 5
	var unlisted []string
	for _, site := range sites {
		if described.IsDescribed(site.ID) {
			continue
		}
		text := fmt.Sprintf("%q", site.Name)
		if len(unlisted) < shown {
			if nearest, typos := names.Nearest(site.ID, described.Described()); typos == 1 {
				text += fmt.Sprintf(" (but one for %q)", nearest)
			}
		}
		unlisted = append(unlisted, text)
	}
	if len(unlisted) > 0 {
		plain.Tell(s.Notices, "warning: %s has no row for %s", s.Path, plain.List(unlisted, shown))
	}
}
