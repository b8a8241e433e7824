package web

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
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
	// search is the name and id in lower case, and searchSpecies the species likewise.
	search        string
	searchSpecies shared
	// origin and horizon are the last period counted and the last one forecast.
	origin, horizon shared

	// trapped has a 1 for each lead at which any species is in season, and otherwise a 0.
	trapped shared
	// latest has every species, the leading one first.
	latest []latestCount

	species                          shared
	counted, next, turning, riskiest shared
	rate                             float64 // in the period counted
	median                           float64 // in the period next
	interval                         online.Interval
	extreme                          float64 // the median farthest from rate, in the period turning
	threshold                        *float64
	chance                           float64 // in the period riskiest; chance is -1 with no threshold
	// spark holds heights from 0 to 255: of rate, then of some of the medians.
	spark       [9]uint8
	sparkPoints uint8
}

// withoutLaterIntervals empties the intervals past lead 1, which no summary
// needs. Cutting bytes saves a quarter of the CPU time of the first request for
// the list of sites (2,000 of them, NATS included). Leaving the intervals as
// json.RawMessage saves under half as much, since they are still scanned.
//
// It relies on "lead" coming before "intervals", and on an interval holding no
// array. No name can pass for a key, since quotes within a string are escaped.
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
	var speciesNames strings.Builder
	latest := make([]latestCount, len(all))
	for i, c := range all {
		latest[i] = newLatestCount(&f, c)
	}
	trapped := bytes.Repeat([]byte("0"), len(all[0].Ahead))
	for _, p := range f.Forecasts {
		if p.Lead == 1 {
			speciesNames.WriteString(strings.ToLower(p.Species) + "\n")
		}
		if !p.OutOfSeason() && p.Lead >= 1 && p.Lead <= len(trapped) {
			trapped[p.Lead-1] = '1'
		}
	}
	c := all[0]
	if c.Start == "" { // With no last count to go by, the trend is from the next period.
		c.Rate = c.Ahead[0].Median
	}
	turning := c.turning()
	s := &summary{
		id:            id,
		name:          cmp.Or(f.Name, id),
		search:        strings.ToLower(strings.TrimSpace(f.Name + "\n" + id)),
		searchSpecies: unique.Make(speciesNames.String()),
		origin:        unique.Make(f.Origin),
		horizon:       unique.Make(c.Ahead[len(c.Ahead)-1].Start),
		species:       unique.Make(c.Species),
		latest:        latest,
		trapped:       unique.Make(string(trapped)),
		counted:       unique.Make(c.Start),
		rate:          c.Rate,
		next:          unique.Make(c.Ahead[0].Start),
		median:        c.Ahead[0].Median,
		interval:      c.Usual(),
		turning:       unique.Make(turning.Start),
		extreme:       turning.Median,
		chance:        -1,
	}
	if r := c.Risk(); r != nil {
		s.riskiest = unique.Make(r.Start)
		s.chance = r.Exceedance
		s.threshold = r.Threshold
	}
	s.drawSpark(c)
	return s, nil
}

func (s *summary) drawSpark(c course) {
	top := max(c.Rate, c.peak(), 1)
	height := func(rate float64) uint8 { return uint8(255 * (rate / top)) }
	n := min(len(c.Ahead), len(s.spark)-1)
	s.spark[0] = height(c.Rate)
	s.sparkPoints = 1
	for i := 1; i <= n; i++ {
		p := c.Ahead[i*len(c.Ahead)/n-1]
		if p.OutOfSeason() {
			break
		}
		s.spark[i] = height(p.Median)
		s.sparkPoints++
	}
}

// matches reports whether every word, in lower case, is in the site's name, its
// id or one of its species.
func (s *summary) matches(words []string) bool {
	for _, word := range words {
		if !strings.Contains(s.search, word) && !strings.Contains(s.searchSpecies.Value(), word) {
			return false
		}
	}
	return true
}
