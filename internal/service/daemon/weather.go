package daemon

import (
	"maps"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/internal/service/store"
)

// weatherKind keeps a kind of weather folded in the store. A folder holds only a
// summary of each station, since thousands of them have too many days for memory.
// Forget takes from a record what the kind's messages put in it.
func weatherKind(kind *facts.Kind[weather.Record], forget func(*weather.Record)) factKind {
	load := func(tx *store.Tx, f *folder, keys map[string][]string) error {
		summaries := f.copySummaries()
		for key := range keys {
			header, err := tx.StationHeader(key)
			if err != nil {
				return err
			}
			summaries[key] = header.Summary()
		}
		f.installWeather(summaries)
		return nil
	}
	take := func(tx *store.Tx, f *folder, news map[string]*factNews) (err error) {
		summaries := f.copySummaries()
		for key, n := range news {
			var before weather.Record
			if _, known := summaries[key]; known || tx.HasStation(key) {
				before, _, err = tx.Station(key)
			}
			if err != nil {
				return err
			}
			held := before
			if n.afresh {
				forget(&held)
			}
			header, err := tx.PutStation(key, before, kind.Fold(held, n.messages))
			if err != nil {
				return err
			}
			summaries[key] = header.Summary()
		}
		f.installWeather(summaries)
		return nil
	}
	return factKind{name: kind.Name, factOf: kind.FactOf, check: kind.Check, load: load, take: take, concerns: hasOtherWeather}
}

func forgetOwn(r *weather.Record) { r.Own = nil }
func forgetFed(r *weather.Record) { *r = weather.Record{Own: r.Own} }

func (f *folder) copySummaries() map[string]weather.Summary {
	if f.known.stations == nil {
		return map[string]weather.Summary{}
	}
	return maps.Clone(f.known.stations)
}

func (f *folder) installWeather(summaries map[string]weather.Summary) {
	f.known.stations = summaries
	if len(summaries) == 0 {
		return
	}
	shelf := f.shelf
	f.network.Weather = weather.Index(summaries, func(key string) *weather.Station {
		station, err := shelf.get(key, summaries[key].Digest)
		if err != nil {
			shelf.fail(err)
		}
		return station
	})
}

// stationOf returns the key of the station that a site uses, or "".
func (f *folder) stationOf(site string) string {
	return f.network.Weather.KeyFor(site, f.network.NamedStation(site))
}

// hasOtherWeather reports whether a site's station has changed, or its values have.
// A new station may take a site from another, or leave it with none.
func hasOtherWeather(c *factChange, site string) bool {
	before, after := c.before.stationOf(site), c.after.stationOf(site)
	return before != after || c.before.known.stations[before].Digest != c.after.known.stations[after].Digest
}

// loadWeather reads a site's station ahead of its job, so that damage stops the job
// before it can publish a result without the weather.
func (f *folder) loadWeather(site string) error {
	key := f.stationOf(site)
	if key == "" {
		return nil
	}
	_, err := f.shelf.get(key, f.known.stations[key].Digest)
	return err
}

// weatherThrough returns the digest of the days that a state at a checkpoint depends
// on: those up to the end of its last period.
func (f *siteFold) weatherThrough(at store.Checkpoint) uint64 {
	if f.station == nil || at == store.Start {
		return 0
	}
	return f.station.Digest(weather.DateOf(f.folder.rules.Calendar.Start(at.Through+1)) - 1)
}

// hasPresentWeather reports whether a state's days are still the site's. So a new day
// refolds nothing, and a corrected one refolds from the checkpoint before it.
func (f *siteFold) hasPresentWeather(state *folded) bool {
	return state.weather == f.weatherThrough(state.at)
}

// shelvedStations take 11 MB if each has 20 years.
const shelvedStations = 256

// A shelf reads stations from the store, and keeps those used last. It is safe for
// concurrent use, but not within a transaction that writes.
type shelf struct {
	db     *store.Store
	recent *lru.Cache[edition, *weather.Station]
	// fail ends the session.
	fail func(error)
}

// An edition is a station with certain values.
type edition struct {
	key    string
	digest uint64
}

func newShelf(db *store.Store, fail func(error)) *shelf {
	recent, _ := lru.New[edition, *weather.Station](shelvedStations) // The size is positive.
	return &shelf{db: db, recent: recent, fail: fail}
}

// get returns a station. One who asks for an edition that is past may get the present one.
func (s *shelf) get(key string, digest uint64) (*weather.Station, error) {
	station, kept := s.recent.Get(edition{key, digest})
	if kept {
		return station, nil
	}
	err := s.db.View(func(tx *store.Tx) error {
		record, header, err := tx.Station(key)
		if err == nil {
			station = record.Station()
			s.recent.Add(edition{key, header.Summary().Digest}, station)
		}
		return err
	})
	return station, err
}
