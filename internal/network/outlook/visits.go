package outlook

import (
	"maps"
	"math"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/degreedays"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// Visits holds the days on which species were counted, oldest first, by [names.Key].
// A biofix is the very day of a catch, which its period does not keep.
type Visits map[string][]degreedays.Visit

// NeedsVisits reports whether any pest's degree-days start at a catch.
func NeedsVisits(network *replay.Network) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(network.Pests)), (*degreedays.Pest).StartsByCatch)
}

// NewVisits returns the visits of the pests whose degree-days start at a catch,
// from a site's records in their order of arrival.
func NewVisits(network *replay.Network, records []ingest.Record) Visits {
	if !NeedsVisits(network) {
		return nil
	}
	visits := Visits{}
	for key, pest := range network.Pests {
		if pest.StartsByCatch() {
			visits[key] = nil
		}
	}
	book := ledger.Book{}
	for i, record := range records {
		record.Counts = byKey(record.Counts)
		book.Add(network.Calendar, ledger.Item{Stamp: int64(i), Record: &record})
	}
	// held lists the pests that each trap has held, whose absence may be a zero.
	held := map[string]map[string]bool{}
	for _, period := range book.Settle(network.Calendar) {
		for _, entry := range period.Entries {
			if entry.Kind == ledger.Covariate || math.IsNaN(entry.Value) {
				continue
			}
			date := dateOf(network.Calendar, entry.Time)
			if _, wanted := visits[entry.Name]; wanted {
				visits.add(entry.Name, date, entry.Value > 0)
				if held[entry.Trap] == nil {
					held[entry.Trap] = map[string]bool{}
				}
				held[entry.Trap][entry.Name] = network.Config.Absent == "zero"
			}
			for key, isZero := range held[entry.Trap] {
				if isZero {
					visits.add(key, date, false)
				}
			}
		}
	}
	return visits
}

// byKey returns counts under the keys of their species.
func byKey(counts []ingest.Value) []ingest.Value {
	keyed := counts[:0:0] // A nil list stays nil: it is no visit.
	for _, count := range counts {
		keyed = append(keyed, ingest.Value{Name: names.Key(count.Name), Value: count.Value})
	}
	return keyed
}

// add notes a count. All of a day's counts make one visit.
func (v Visits) add(key string, date weather.Date, caught bool) {
	visits := v[key]
	if last := len(visits) - 1; last >= 0 && visits[last].Date == date {
		visits[last].Caught = visits[last].Caught || caught
		return
	}
	v[key] = append(visits, degreedays.Visit{Date: date, Caught: caught})
}

// Through returns the visits without those after a date.
func (v Visits) Through(last weather.Date) Visits {
	cut := make(Visits, len(v))
	for key, visits := range v {
		for len(visits) > 0 && visits[len(visits)-1].Date > last {
			visits = visits[:len(visits)-1]
		}
		cut[key] = visits
	}
	return cut
}
