package weather

import (
	"cmp"
	"errors"
	"maps"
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

// Summary is what is known of a station without loading its days.
type Summary struct {
	ID string
	// First and Last are the first and last days with a value.
	First, Last Date
	// Own says that the station has readings of its own, and Fed that it has the feed's.
	Own, Fed bool
	// Cover is what the feed has fetched, even if that held no value.
	Cover Cover
	// Digest changes when a value does.
	Digest uint64
}

func (s Summary) hasDays() bool { return s.Own || s.Fed }

// Stations is a network's weather. It holds a summary of each station, and loads
// a station's days when they are asked for. A nil one has no stations.
type Stations struct {
	byKey map[string]Summary
	// only is the key of the network's only station, or empty.
	only string
	load func(key string) *Station
}

// Index returns the stations that have the given summaries, by key. The map must not
// change afterwards, and load must be safe for concurrent use.
func Index(byKey map[string]Summary, load func(key string) *Station) *Stations {
	var own, all []string
	for key, summary := range byKey {
		if summary.Own {
			own = append(own, key)
		}
		if summary.hasDays() {
			all = append(all, key)
		}
	}
	s := &Stations{byKey: byKey, load: load}
	// Turning the feed on must not take a network's one real station from its sites.
	if len(own) == 1 {
		s.only = own[0]
	} else if len(all) == 1 {
		s.only = all[0]
	}
	return s
}

// NewStations returns a network of stations with distinct keys, leaving out nil ones.
func NewStations(stations ...*Station) *Stations {
	summaries := make(map[string]Summary, len(stations))
	loaded := make(map[string]*Station, len(stations))
	for _, station := range stations {
		if station != nil {
			summaries[Key(station.ID)] = Record{Own: station}.Header().Summary()
			loaded[Key(station.ID)] = station
		}
	}
	return Index(summaries, func(key string) *Station { return loaded[key] })
}

// All returns the summaries of the stations, sorted by id.
func (s *Stations) All() []Summary {
	if s == nil {
		return nil
	}
	all := slices.SortedFunc(maps.Values(s.byKey), func(a, b Summary) int { return cmp.Compare(a.ID, b.ID) })
	return slices.DeleteFunc(all, func(s Summary) bool { return !s.hasDays() })
}

// Has reports whether a station of that name has any weather.
func (s *Stations) Has(station string) bool { return s != nil && s.byKey[Key(station)].hasDays() }

// KeyFor returns the key of the station that a site uses, or "": the one that its
// description names, else the one with the site's id, else the network's only station.
func (s *Stations) KeyFor(site, named string) string {
	switch {
	case s == nil || len(s.byKey) == 0:
		return ""
	case named != "" && s.Has(named):
		return Key(named)
	case s.Has(site):
		return Key(site)
	}
	return s.only
}

// For returns the station that a site uses, or nil. See [Stations.KeyFor].
func (s *Stations) For(site, named string) *Station {
	key := s.KeyFor(site, named)
	if key == "" {
		return nil
	}
	return s.load(key)
}
