// Package visits is a site's counts as the person who empties its traps sees
// them: a log of visits, and a form that adds one or corrects one.
package visits

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/replay"
)

// Log is a site's counts as last corrected.
type Log struct {
	// Visits are oldest first. A time at which all is withdrawn has none.
	Visits []Visit

	network *replay.Network
	site    string
	records []ingest.Record
}

// Visit is what was found at one time, in the order of traps and species.
type Visit struct {
	Time ingest.Time
	// Day is its date in the network's zone, as midnight UTC.
	Day    time.Time
	Values []Value
}

// Value is one species' count in one trap. It is NaN if the trap had a problem.
type Value struct {
	Trap, Species string
	Count, Effort float64
	Stored        time.Time
	ingest.Source
}

// Counted reports whether the value is a count that forecasts use.
func (v Value) Counted() bool { return !math.IsNaN(v.Count) }

// cell is a trap and a species, however they are spelt.
type cell struct{ trap, species string }

func cellOf(trap, species string) cell { return cell{names.Key(trap), names.Key(species)} }

// NewLog returns the log of a site's items, which are in the order of their times.
func NewLog(network *replay.Network, site string, items []ledger.Item) *Log {
	l := &Log{network: network, site: site}
	for _, item := range items {
		if item.Record != nil {
			l.records = append(l.records, *item.Record)
			l.add(item.Record, time.Unix(0, item.Stamp))
		}
	}
	return l
}

func (l *Log) add(r *ingest.Record, stored time.Time) {
	for _, count := range r.Counts {
		v := Value{r.Trap, count.Name, count.Value, r.Effort, stored, r.Source.OrEmpty()}
		if !v.Counted() && v.Problem == "" {
			continue
		}
		if n := len(l.Visits); n == 0 || l.compare(l.Visits[n-1].Time, r.Time) != 0 {
			l.Visits = append(l.Visits, Visit{Time: r.Time, Day: l.dayOf(r.Time)})
		}
		visit := &l.Visits[len(l.Visits)-1]
		visit.Values = append(visit.Values, v)
	}
}

// Records returns the site's records, oldest first. The caller must not change them.
func (l *Log) Records() []ingest.Record { return l.records }

func (l *Log) compare(a, b ingest.Time) int {
	return l.network.Calendar.Resolve(a).Compare(l.network.Calendar.Resolve(b))
}

func (l *Log) dayOf(t ingest.Time) time.Time {
	year, month, day := l.network.Calendar.Resolve(t).Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

// find returns the number of visits before a time, and whether there is one at it.
func (l *Log) find(t ingest.Time) (int, bool) {
	return slices.BinarySearchFunc(l.Visits, t, func(v Visit, t ingest.Time) int { return l.compare(v.Time, t) })
}

// At returns the visit at a time, which has no values if there was none.
func (l *Log) At(t ingest.Time) Visit {
	if at, found := l.find(t); found {
		return l.Visits[at]
	}
	return Visit{Time: t, Day: l.dayOf(t)}
}

func (v Visit) byCell() map[cell]Value {
	values := make(map[cell]Value, len(v.Values))
	for _, value := range v.Values {
		values[cellOf(value.Trap, value.Species)] = value
	}
	return values
}

// of returns one of a trap's values at the visit.
func (v Visit) of(trap string) (Value, bool) {
	at := slices.IndexFunc(v.Values, func(value Value) bool { return names.Same(value.Trap, trap) })
	if at < 0 {
		return Value{}, false
	}
	return v.Values[at], true
}

// Names returns, sorted, every trap with a name and every species that the site has had.
func (l *Log) Names() (traps, species []string) {
	for _, v := range l.latest(time.Time{}) {
		if v.Trap != "" {
			traps = append(traps, v.Trap)
		}
		species = append(species, v.Species)
	}
	slices.Sort(traps)
	slices.Sort(species)
	return slices.Compact(traps), slices.Compact(species)
}

// latest returns the latest value of each cell that has one from a day on, newest first.
func (l *Log) latest(from time.Time) []Value {
	var values []Value
	seen := map[[2]string]bool{}
	for _, visit := range slices.Backward(l.Visits) {
		if visit.Day.Before(from) {
			break
		}
		for _, v := range visit.Values {
			if key := [2]string{v.Trap, v.Species}; !seen[key] {
				seen[key] = true
				values = append(values, v)
			}
		}
	}
	return values
}

const heldMark = " It held "

// spoilt words a trap's problem, and keeps with it the count that it spoilt, if any.
func spoilt(note, count string) string {
	note = strings.TrimSuffix(note, ".") + "."
	if count == "" {
		return note
	}
	return note + heldMark + count + "."
}

// typed returns the count and the note as they were typed.
func (v Value) typed() (count, note string) {
	if v.Counted() {
		return number(v.Count), v.Problem
	}
	note, count, _ = strings.Cut(v.Problem, heldMark)
	return strings.TrimSuffix(count, "."), note
}
