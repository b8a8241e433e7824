package weather

import (
	"cmp"
	"maps"
	"slices"

	"github.com/forecastd/forecastd/ingest"
)

// Site is what the feed needs to know of a site.
type Site struct {
	// ID is the site's, and Station the one that its description names, if any.
	ID, Station string
	// Latitude and Longitude are nil if the site has no coordinates.
	Latitude, Longitude *float64
}

// Place is a station for the feed to supply, and where it is.
type Place struct {
	// Station is the station's key, and ID its id.
	Station, ID         string
	Latitude, Longitude float64
}

// Places returns the stations to feed, sorted: one for each site with coordinates.
//
// It is the station that the site names, or else one with the site's id. But where
// the site would use the network's only real station, the feed fills in behind that
// one, unless it belongs to another site. A shared station is fetched for the site
// that comes first in the list, so that new sites seldom move it.
func (s *Stations) Places(sites []Site) []Place {
	shared := s.sharedStation(sites)
	places := map[string]Place{}
	for _, site := range sites {
		id := cmp.Or(ingest.SiteID(site.Station), shared, site.ID)
		key := Key(id)
		if _, taken := places[key]; !taken && site.Latitude != nil && site.Longitude != nil {
			places[key] = Place{key, id, *site.Latitude, *site.Longitude}
		}
	}
	return slices.SortedFunc(maps.Values(places), func(a, b Place) int { return cmp.Compare(a.Station, b.Station) })
}

// sharedStation returns the id of the network's only real station, unless a site
// names it or has its id.
func (s *Stations) sharedStation(sites []Site) string {
	if s == nil || !s.byKey[s.only].Own {
		return ""
	}
	if slices.ContainsFunc(sites, func(site Site) bool { return Key(site.ID) == s.only || Key(site.Station) == s.only }) {
		return ""
	}
	return s.byKey[s.only].ID
}

// Covers returns what the feed has fetched, by the key of each station.
func (s *Stations) Covers() map[string]Cover {
	if s == nil {
		return nil
	}
	covers := map[string]Cover{}
	for key, summary := range s.byKey {
		if summary.Cover != (Cover{}) {
			covers[key] = summary.Cover
		}
	}
	return covers
}
