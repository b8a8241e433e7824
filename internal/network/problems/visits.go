package problems

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

// A visit is what one trap's entries say of one time.
type visit struct {
	trap string
	time ingest.Time
	// counted is false where every count is null.
	counted bool
	// bare says that a count came with no effort. Otherwise effort is that of the counts.
	bare   bool
	effort float64
	// trouble is what was reported of the trap.
	trouble string
}

// visitsByTrap returns each trap's visits, oldest first.
func visitsByTrap(periods []*ledger.Period) map[string][]visit {
	traps := map[string][]visit{}
	for _, period := range periods {
		for i := range period.Entries {
			e := &period.Entries[i]
			if e.Kind == ledger.Covariate {
				continue
			}
			visits := traps[e.Trap]
			if len(visits) == 0 || visits[len(visits)-1].time != e.Time {
				visits = append(visits, visit{trap: e.Trap, time: e.Time})
				traps[e.Trap] = visits
			}
			v := &visits[len(visits)-1]
			v.trouble = cmp.Or(v.trouble, e.Source.OrEmpty().Problem)
			if showsVisit(e) {
				v.counted = true
				v.bare = v.bare || e.Effort == 1
				v.effort = e.Effort
			}
		}
	}
	return traps
}

func (v *visit) trapName() string {
	if v.trap == "" {
		return "The trap"
	}
	return fmt.Sprintf("Trap %q", v.trap)
}

// reportedTrouble finds what was reported of a trap since its last good count.
func reportedTrouble(visits []visit) []Problem {
	for _, v := range slices.Backward(visits) {
		if v.trouble != "" {
			return []Problem{{
				Kind: TrapProblem, Name: v.trap,
				Summary: fmt.Sprintf("%s was reported on %s to have a problem: %q.", v.trapName(), v.time, v.trouble),
				Mend:    "See to the trap. Its next count without a problem clears this.",
			}}
		}
		if v.counted {
			break
		}
	}
	return nil
}

const (
	// habitVisits is the number of visits with an effort from which one is expected.
	habitVisits = 3
	// recentVisits is the number by which a trap's usual effort is judged.
	recentVisits = 8
	// farRatio is how far from 1 all of those must be, for 1 to be unlikely.
	farRatio = 1.5
)

// missingEffort finds the visits with no effort at a trap that had one from its start.
func missingEffort(cal ingest.Calendar, visits []visit) []Problem {
	var (
		efforts  []float64
		lacking  []ingest.Time
		previous ingest.Time
		usual    float64
	)
	for _, v := range visits {
		if !v.counted {
			continue
		}
		gap := cal.DaysBetween(previous, v.time)
		previous = v.time
		if !v.bare {
			efforts = append(efforts, v.effort)
			continue
		}
		recent := slices.Sorted(slices.Values(efforts[max(0, len(efforts)-recentVisits):]))
		if len(recent) < habitVisits || recent[0] < farRatio && recent[len(recent)-1] > 1/farRatio {
			break // An effort of 1 is nothing strange here.
		}
		// A trap that is emptied again a day later has truly caught for one day.
		if gap < farRatio && countsDays(cal, visits) {
			continue
		}
		usual = recent[len(recent)/2]
		lacking = append(lacking, v.time)
	}
	if len(lacking) == 0 {
		return nil
	}
	return []Problem{{
		Kind: MissingEffort, Name: visits[0].trap,
		Summary: fmt.Sprintf("%s usually has an effort of %s, but had none %s. That is read as 1, which multiplies its rate by %s.",
			visits[0].trapName(), plain.Rate(usual), whenOf(lacking), plain.Rate(usual)),
		Mend: `Send those counts again with their effort, or give the site default_effort = "elapsed". If the effort truly was 1, send 1.001.`,
	}}
}

// countsDays reports whether a trap's efforts are days: most of its first ones
// are near the days since the visit before.
func countsDays(cal ingest.Calendar, visits []visit) bool {
	var near, far int
	for i := 1; i < len(visits) && near+far < recentVisits; i++ {
		switch v, gap := visits[i], cal.DaysBetween(visits[i-1].time, visits[i].time); {
		case v.bare || !v.counted:
		case v.effort < farRatio*gap && gap < farRatio*v.effort:
			near++
		default:
			far++
		}
	}
	return near > far
}

// bareGaps returns the gaps at those traps whose visits mostly have no effort.
func bareGaps(cal ingest.Calendar, traps map[string][]visit) *ledger.Gaps {
	var gaps ledger.Gaps
	for _, visits := range traps {
		var bare []ingest.Time
		for _, v := range visits {
			if v.bare {
				bare = append(bare, v.time)
			}
		}
		if 2*len(bare) > len(visits) {
			gaps.AddVisits(cal, bare)
		}
	}
	return &gaps
}

func unevenVisits(where, suggestion string) Problem {
	return Problem{
		Kind:    UnevenVisits,
		Summary: where + ", " + suggestion + ".",
		Mend: `Set default_effort = "elapsed" for the network or the site, or send the counts again with their effort. ` +
			`If a visit is a fixed sample, such as one night's, give the site default_effort = "visit".`,
	}
}
