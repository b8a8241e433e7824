package web

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unique"

	"github.com/forecastd/forecastd/online"
)

// shared is a name or a date, held once however many sites have it.
type shared = unique.Handle[string]

// A summary is the little that the overview keeps of a site's forecast: its
// leading species, which is the one likeliest to pass its threshold or, with no
// thresholds, the one forecast to be most abundant. It is never changed.
type summary struct {
	id, name string
	// search is the name and id in lower case, and roster the species likewise.
	search string
	roster shared
	// origin and horizon are the last period counted and the last one forecast.
	origin, horizon shared

	species                          shared
	counted, next, turning, riskiest shared
	rate                             float64 // in the period counted
	median                           float64 // in the period next
	interval                         online.Interval
	extreme                          float64 // the median farthest from rate, in the period turning
	chance, threshold                float64 // in the period riskiest; chance is -1 with no threshold
	speciesCount                     uint16
	// spark holds heights from 0 to 255: of rate, then of some of the medians.
	sparks uint8
	spark  [9]uint8
}

// A course is one species' part of a forecast.
type course struct {
	online.Observed
	Ahead []online.Prediction
}

// courses splits a forecast by species, the leading one first.
func courses(f *online.Forecast) []course {
	list := make([]course, 0, len(f.Observed))
	rest := f.Forecasts
	for _, observed := range f.Observed {
		n := 0
		for n < len(rest) && rest[n].Species == observed.Species {
			n++
		}
		if n > 0 {
			list = append(list, course{observed, rest[:n]})
		}
		rest = rest[n:]
	}
	slices.SortStableFunc(list, func(a, b course) int {
		return cmp.Or(cmp.Compare(chance(b.most(chance)), chance(a.most(chance))), cmp.Compare(b.peak(), a.peak()))
	})
	return list
}

func chance(p online.Prediction) float64 {
	if p.Exceedance == nil {
		return -1
	}
	return *p.Exceedance
}

// Risk returns the period in which the threshold is likeliest to be passed, or
// nil for a species with no threshold.
func (c course) Risk() *risk {
	p := c.most(chance)
	if c.Threshold == nil || p.Exceedance == nil {
		return nil
	}
	return &risk{p.Start, *c.Threshold, *p.Exceedance}
}

func (c course) peak() float64 {
	return c.most(func(p online.Prediction) float64 { return p.Median }).Median
}

// turning returns the period whose median is farthest from the last count.
func (c course) turning() online.Prediction {
	return c.most(func(p online.Prediction) float64 { return math.Abs(change(c.Rate, p.Median)) })
}

func (c course) most(measure func(online.Prediction) float64) online.Prediction {
	return slices.MaxFunc(c.Ahead, func(a, b online.Prediction) int { return cmp.Compare(measure(a), measure(b)) })
}

// change is the log of a ratio of rates, damped where both are next to nothing.
func change(from, to float64) float64 { return math.Log((to + 0.2) / (from + 0.2)) }

func trend(from, to float64) string {
	switch by := change(from, to); {
	case by > math.Log(1.3):
		return "rising"
	case by < -math.Log(1.3):
		return "falling"
	default:
		return "steady"
	}
}

// Usual returns the interval to show where there is room for one: that nearest to 80%.
func (c course) Usual() online.Interval {
	if len(c.Ahead[0].Intervals) == 0 {
		return online.Interval{}
	}
	return slices.MinFunc(c.Ahead[0].Intervals, func(a, b online.Interval) int {
		return cmp.Compare(math.Abs(a.Level-0.8), math.Abs(b.Level-0.8))
	})
}

// withoutLaterIntervals empties the intervals past lead 1, which no summary
// needs and which are most of the cost of decoding. No name can pass for a key,
// since quotes within a string are escaped.
func withoutLaterIntervals(payload []byte) []byte {
	const key = `"intervals":[`
	kept := make([]byte, 0, len(payload))
	for {
		before, after, found := bytes.Cut(payload, []byte(key))
		end := bytes.IndexByte(after, ']')
		if !found || end < 0 {
			return append(kept, payload...)
		}
		kept = append(append(kept, before...), key...)
		if bytes.Contains(before, []byte(`"lead":1,`)) {
			kept = append(kept, after[:end]...)
		}
		payload = after[end:]
	}
}

func summarize(id string, payload []byte) (*summary, error) {
	var f online.Forecast
	if err := json.Unmarshal(withoutLaterIntervals(payload), &f); err != nil {
		return nil, err
	}
	all := courses(&f)
	if len(all) == 0 {
		return nil, errors.New("it has no species")
	}
	var roster strings.Builder
	for _, observed := range f.Observed {
		roster.WriteString(strings.ToLower(observed.Species) + "\n")
	}
	id = strings.Clone(id) // It may be part of a longer subject.
	c := all[0]
	turning := c.turning()
	s := &summary{
		id: id, name: cmp.Or(f.Name, id), search: strings.ToLower(strings.TrimSpace(f.Name + "\n" + id)), roster: unique.Make(roster.String()),
		origin: unique.Make(f.Origin), horizon: unique.Make(c.Ahead[len(c.Ahead)-1].Start),
		species: unique.Make(c.Species), speciesCount: uint16(min(len(all), math.MaxUint16)),
		counted: unique.Make(c.Start), rate: c.Rate,
		next: unique.Make(c.Ahead[0].Start), median: c.Ahead[0].Median, interval: c.Usual(),
		turning: unique.Make(turning.Start), extreme: turning.Median,
		chance: -1,
	}
	if r := c.Risk(); r != nil {
		s.riskiest, s.chance, s.threshold = unique.Make(r.Start), r.Exceedance, r.Threshold
	}
	s.drawSpark(c)
	return s, nil
}

func (s *summary) drawSpark(c course) {
	top := max(c.Rate, c.peak(), 1)
	height := func(rate float64) uint8 { return uint8(255 * (rate / top)) }
	n := min(len(c.Ahead), len(s.spark)-1)
	s.spark[0] = height(c.Rate)
	for i := 1; i <= n; i++ {
		s.spark[i] = height(c.Ahead[i*len(c.Ahead)/n-1].Median)
	}
	s.sparks = uint8(n + 1)
}

// matches reports whether every word, in lower case, is in the site's name, its
// id or one of its species.
func (s *summary) matches(words []string) bool {
	return !slices.ContainsFunc(words, func(word string) bool {
		return !strings.Contains(s.search, word) && !strings.Contains(s.roster.Value(), word)
	})
}

// siteRow is a line of the overview.
type siteRow struct {
	Site   string `json:"site"`
	Name   string `json:"name"`
	Origin string `json:"origin"`
	// Dormant says that other sites have been counted since this one's forecast ran out.
	Dormant bool `json:"dormant"`
	// Firing lists the kinds of alert that are firing.
	Firing       []string `json:"firing"`
	SpeciesCount int      `json:"species_count"`
	Species      string   `json:"species"`
	Last         lastRate `json:"last"`
	Next         nextRate `json:"next"`
	Outlook      outlook  `json:"outlook"`
	Risk         *risk    `json:"risk,omitempty"`

	SparkStart int    `json:"-"`
	SparkPath  string `json:"-"`
}

type lastRate struct {
	Start string  `json:"start"`
	Rate  float64 `json:"rate"`
}

type nextRate struct {
	Start    string          `json:"start"`
	Median   float64         `json:"median"`
	Interval online.Interval `json:"interval"`
}

type outlook struct {
	Trend  string  `json:"trend"`
	Start  string  `json:"start"`
	Median float64 `json:"median"`
}

type risk struct {
	Start      string  `json:"start"`
	Threshold  float64 `json:"threshold"`
	Exceedance float64 `json:"exceedance"`
}

func (s *summary) row() siteRow {
	row := siteRow{
		Site: s.id, Name: s.name, Origin: s.origin.Value(), Firing: []string{},
		SpeciesCount: int(s.speciesCount), Species: s.species.Value(),
		Last:    lastRate{s.counted.Value(), s.rate},
		Next:    nextRate{s.next.Value(), s.median, s.interval},
		Outlook: outlook{trend(s.rate, s.extreme), s.turning.Value(), s.extreme},
	}
	if s.chance >= 0 {
		row.Risk = &risk{s.riskiest.Value(), s.threshold, s.chance}
	}
	return row
}

// sparkline returns a path in a box of 64 by 26, and the height at which it starts.
func (s *summary) sparkline() (path string, start int) {
	y := func(height uint8) float64 { return 23 - 20*float64(height)/255 }
	path = "M"
	for i, height := range s.spark[:s.sparks] {
		path += fmt.Sprintf(" %d %.1f", 3+58*i/int(s.sparks-1), y(height))
	}
	return path, int(math.Round(y(s.spark[0])))
}
