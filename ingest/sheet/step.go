package sheet

import (
	"maps"
	"slices"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

// usualSteps are tried in order for visits that keep no exact rhythm.
var usualSteps = []config.Step{
	{N: 1, Unit: "w"}, {N: 2, Unit: "w"},
	{N: 1, Unit: "mo"}, {N: 2, Unit: "mo"}, {N: 3, Unit: "mo"}, {N: 6, Unit: "mo"},
	{N: 1, Unit: "y"}, {N: 2, Unit: "y"}, {N: 5, Unit: "y"}, {N: 10, Unit: "y"},
}

// Step returns the step that suits the sheet's visits, taking their days in
// cfg's time zone. If four in five of the gaps between a site's visits are
// equal, that is the step. Otherwise it is the shortest usual one at which half
// of a site's counted periods are followed by another, and which is at least
// three quarters of the median gap. There is none if no site has counts on two days.
func (s *Sheet) Step(cfg config.Config) (step config.Step, found bool) {
	days := s.countedDays(cfg)
	gaps, total := countGaps(days, func(day int) int { return day })
	if total == 0 {
		return step, false
	}
	if step, found := exactStep(gaps, total); found {
		return step, true
	}
	median := medianGap(gaps, total)
	daily := calendarOf(config.Step{N: 1, Unit: "d"}, "UTC")
	for _, step = range usualSteps {
		cal := calendarOf(step, "UTC")
		gaps, total := countGaps(days, func(day int) int { return cal.Period(ingest.LocalTime(daily.Start(day))) })
		if 2*gaps[1] >= total && 365/cal.PerYear() >= 0.75*float64(median) {
			break
		}
	}
	return step, true
}

// exactStep returns the gap in days that four in five gaps share, if there is one.
func exactStep(gaps map[int]int, total int) (step config.Step, found bool) {
	lengths := slices.Sorted(maps.Keys(gaps))
	gap := slices.MaxFunc(lengths, func(a, b int) int { return gaps[a] - gaps[b] })
	if 5*gaps[gap] < 4*total {
		return step, false
	}
	// Among a few visits, equal gaps may be chance, or months of one length.
	many := total > 3
	switch {
	case gap%7 == 0 && (gap < 28 || gap < 84 && many):
		return config.Step{N: gap / 7, Unit: "w"}, true
	case gap == 1 || gap < 28 && many:
		return config.Step{N: gap, Unit: "d"}, true
	}
	return step, false
}

// medianGap returns the shortest length that at least half of the gaps are within.
func medianGap(gaps map[int]int, total int) int {
	var median, within int
	for _, median = range slices.Sorted(maps.Keys(gaps)) {
		within += gaps[median]
		if 2*within >= total {
			break
		}
	}
	return median
}

// calendarOf returns the calendar of a valid step, in UTC if the zone is unknown.
func calendarOf(step config.Step, zone string) ingest.Calendar {
	cal, err := ingest.NewCalendar(config.Config{Step: step, Timezone: zone})
	if err != nil {
		return calendarOf(step, time.UTC.String())
	}
	return cal
}

// countedDays returns each site's days with counts, ascending.
func (s *Sheet) countedDays(cfg config.Config) [][]int {
	daily := calendarOf(config.Step{N: 1, Unit: "d"}, cfg.Timezone)
	all := make([][]int, len(s.Sites))
	for i, site := range s.Sites {
		var last *ingest.Record
		for j := range site.Records {
			if r := &site.Records[j]; r.Counts != nil && (last == nil || r.Time != last.Time) {
				all[i] = append(all[i], daily.Period(r.Time))
				last = r
			}
		}
		slices.Sort(all[i])
		all[i] = slices.Compact(all[i])
	}
	return all
}

// countGaps counts, by length, the gaps between each site's successive periods.
func countGaps(days [][]int, period func(day int) int) (gaps map[int]int, total int) {
	gaps = map[int]int{}
	for _, site := range days {
		for i := 1; i < len(site); i++ {
			if gap := period(site[i]) - period(site[i-1]); gap > 0 {
				gaps[gap]++
				total++
			}
		}
	}
	return gaps, total
}
