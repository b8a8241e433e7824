package sheet

import (
	"math"
	"slices"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

// Step returns the step that suits the sheet and the median number of days
// between a trap's visits, from which it comes. Both are zero if no trap was
// visited on two days.
func (s *Sheet) Step() (step config.Step, days int) { return s.step, s.gap }

func inferStep(sites []Site, cfg config.Config) (config.Step, int) {
	cfg.Step = config.Step{N: 1, Unit: "d"}
	daily, err := ingest.NewCalendar(cfg)
	if err != nil {
		return config.Step{}, 0
	}
	var gaps []int
	for _, site := range sites {
		last := map[string]int{}
		for i := range site.Records {
			if r := &site.Records[i]; r.Counts != nil {
				day := daily.Period(r.Time)
				if before, seen := last[r.Trap]; seen && day > before {
					gaps = append(gaps, day-before)
				}
				last[r.Trap] = day
			}
		}
	}
	if len(gaps) == 0 {
		return config.Step{}, 0
	}
	slices.Sort(gaps)
	gap := gaps[(len(gaps)-1)/2]
	return stepFor(gap), gap
}

func stepFor(gap int) config.Step {
	in := func(days float64) int { return int(math.Round(float64(gap) / days)) }
	switch {
	case gap == 1:
		return config.Step{N: 1, Unit: "d"}
	case gap < 26:
		return config.Step{N: max(1, in(7)), Unit: "w"}
	case gap < 300:
		return config.Step{N: in(30.44), Unit: "mo"}
	default:
		return config.Step{N: min(10, in(365.25)), Unit: "y"}
	}
}
