package sheet

import (
	"fmt"
	"slices"
)

// strayGap is the least gap, in days, that parts a mistyped year from the rest:
// a slip in the decade, less the length of a season.
const strayGap = 9 * 365

// rejectStrays makes bad rows of the visits that lie far from all the others. One
// year of 2052 would otherwise move every forecast there.
func (r *reader) rejectStrays(log *logbook) {
	if len(log.visits) == 0 || r.trusts(doubtStrayDates) {
		return
	}
	days := visitedDays(log.visits)
	rest := withoutStrays(days)
	if len(rest) == len(days) {
		r.noteLoneLastDay(log, days)
		return
	}
	first, last := rest[0], rest[len(rest)-1]
	var before entry
	log.visits = slices.DeleteFunc(log.visits, func(v visit) bool {
		away := max(first-v.day(), v.day()-last)
		if away <= 0 {
			return false
		}
		entries := log.entries(nil, &v)
		if len(entries) > 0 && (entries[0].line != before.line || entries[0].tab != before.tab) {
			before = entries[0]
			r.tab = log.tabName(before.tab)
			r.reject(int(before.line), fmt.Sprintf("the time %s is %d years from the sheet's other dates; if it is right, use --trust %s",
				v.time, (away+182)/365, doubtStrayDates))
		}
		return true
	})
	r.tab = ""
}

// noteLoneLastDay warns of a last date that is about a year after all the others,
// and whose row stands among theirs. It may as well be a new season's first.
func (r *reader) noteLoneLastDay(log *logbook, days []int) {
	n := len(days)
	if n < 4 || days[n-1]-days[n-2] < 300 || days[n-2]-days[n-3] > 45 {
		return
	}
	isLast := func(v visit) bool { return v.day() == days[n-1] }
	at := slices.IndexFunc(log.visits, isLast)
	if at == 0 || isLast(log.visits[len(log.visits)-1]) || log.visits[at+1].site != log.visits[at-1].site {
		return
	}
	r.notef("the last date, %s, is %d days after any other, yet stands among them; check its year, as forecasts begin from it",
		log.visits[at].time, days[n-1]-days[n-2])
}

// visitedDays returns the days that have a visit, ascending.
func visitedDays(visits []visit) []int {
	first, last := visits[0].day(), visits[0].day()
	for i := range visits {
		first = min(first, visits[i].day())
		last = max(last, visits[i].day())
	}
	visited := make([]bool, last-first+1)
	for i := range visits {
		visited[visits[i].day()-first] = true
	}
	var days []int
	for i, ok := range visited {
		if ok {
			days = append(days, first+i)
		}
	}
	return days
}

// withoutStrays cuts a few days from either end, where a gap parts them from the
// rest that is both a strayGap and three times the usual one.
func withoutStrays(days []int) []int {
	if len(days) < 4 {
		return days
	}
	gaps := make([]int, len(days)-1)
	for i := range gaps {
		gaps[i] = days[i+1] - days[i]
	}
	usual := slices.Sorted(slices.Values(gaps))[(len(gaps)-1)/2]
	few := min(1+len(days)/10, 3)
	from, to := 0, len(days)
	for i, gap := range gaps {
		switch {
		case gap < max(strayGap, 3*usual):
		case i < few:
			from = i + 1
		case i >= len(gaps)-few:
			to = min(to, i+1)
		}
	}
	return days[from:to]
}
