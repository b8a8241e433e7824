package weather

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
)

// Key returns what identifies a station, however its name or id is spelt.
func Key(station string) string { return names.Key(ingest.SiteID(station)) }

// CheckID returns the reason why id cannot be the last token of a station's subject, or nil.
func CheckID(id string) error {
	if err := ingest.CheckSiteID(id); err != nil {
		return errors.New(strings.Replace(err.Error(), "site", "station", 1))
	}
	return nil
}

// Stations is a network's weather. A nil one has no stations.
type Stations struct {
	byKey map[string]*Station
}

// NewStations returns a network of stations with distinct keys, leaving out nil ones.
func NewStations(stations ...*Station) *Stations {
	s := &Stations{byKey: make(map[string]*Station, len(stations))}
	for _, station := range stations {
		if station != nil {
			s.byKey[Key(station.ID)] = station
		}
	}
	return s
}

// All returns the stations, sorted by id.
func (s *Stations) All() []*Station {
	if s == nil {
		return nil
	}
	all := make([]*Station, 0, len(s.byKey))
	for _, station := range s.byKey {
		all = append(all, station)
	}
	slices.SortFunc(all, func(a, b *Station) int { return cmp.Compare(a.ID, b.ID) })
	return all
}

// For returns the station that a site uses, or nil: the one that its description
// names, else the one with the site's id, else the network's only station.
func (s *Stations) For(site, named string) *Station {
	if s == nil {
		return nil
	}
	return s.byKey[choose(s.byKey, site, named)]
}

// choose returns the key of the station that a site uses, or "".
func choose[V any](byKey map[string]V, site, named string) string {
	for _, name := range []string{named, site} {
		key := Key(name)
		if _, found := byKey[key]; found {
			return key
		}
	}
	if len(byKey) == 1 {
		for only := range byKey {
			return only
		}
	}
	return ""
}
