package bulletin

import (
	"fmt"
	"slices"

	"github.com/forecastd/forecastd/ingest"
)

// attendance is when a site was counted last, and when it is due again.
type attendance struct {
	counted   bool
	last, due int
	// inSeason says that its traps should be out by now, and still.
	inSeason bool
}

// attendanceOf takes a site to be due after the median of its last eight gaps. It is in season
// if it was counted both just before and just after this date a year ago or, while this year's
// season goes on, just after it. A site with no such past is, for two months after a count.
func (e *edition) attendanceOf(periods []ingest.Observation) attendance {
	var counted, gaps []int
	for _, p := range periods {
		if len(p.Catches) > 0 {
			counted = append(counted, p.Period)
		}
	}
	if len(counted) == 0 {
		return attendance{}
	}
	for i := max(len(counted)-8, 1); i < len(counted); i++ {
		gaps = append(gaps, counted[i]-counted[i-1])
	}
	slices.Sort(gaps)
	gap := 1
	if len(gaps) > 0 {
		gap = gaps[(len(gaps)-1)/2]
	}
	a := attendance{counted: true, last: counted[len(counted)-1]}
	a.due = a.last + gap
	within := func(first, last int) bool {
		return slices.ContainsFunc(counted, func(period int) bool { return period >= first && period <= last })
	}
	yearAgo := e.periodOf(e.today.AddYears(-1))
	before, after := within(yearAgo-3*gap, yearAgo-1), within(yearAgo-1, yearAgo+3*gap)
	begun := e.firstDay(a.due+1) > e.today-60
	hasPast := within(e.periodOf(e.today.AddYears(-1)-120), e.periodOf(e.today.AddYears(-1)+120))
	// Whatever last year was like, a site that has only just stopped is asked after.
	a.inSeason = before && after || begun && (after || !hasPast) || e.present <= a.due+gap
	return a
}

func (e *edition) addMissing(b *Bulletin, sites []*site) {
	var late, awaited, never []string
	var reported, inSeason int
	for _, s := range sites {
		a := s.attendance
		if a.inSeason {
			inSeason++
		}
		switch {
		case !a.counted:
			never = append(never, s.name)
		case a.last == e.present:
			reported++
		case !a.inSeason:
		case a.due < e.present:
			late = append(late, fmt.Sprintf("%s (%s)", s.name, e.heading(a.last)))
		case a.due == e.present:
			awaited = append(awaited, s.name)
		}
	}
	if len(late) > 0 {
		b.Missing = append(b.Missing, Line{"Overdue, with the " + e.stepName() + " of the last count", late})
	}
	// Until most have sent this period's counts, nobody is behind.
	if len(awaited) > 0 && reported >= len(awaited) {
		b.Missing = append(b.Missing, Line{"Nothing yet for the " + e.stepName() + " of " + e.heading(e.present), awaited})
	}
	if len(never) > 0 {
		b.Missing = append(b.Missing, Line{"No counts so far", never})
	}
	b.NoneMissing = "Nobody is overdue."
	if inSeason == 0 {
		b.NoneMissing = "No counts are due."
	}
}
