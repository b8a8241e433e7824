package visits

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/plain"
)

// Habit is how a trap's counts have given their effort. A visit must give it the
// same way: a week's catch with no effort, among rates per day, is a false outbreak.
type Habit string

// The habits.
const (
	NoEffort Habit = ""
	// ElapsedDays is the days since the trap's previous visit, which the form works out.
	ElapsedDays Habit = "days"
	// FixedEffort is anything else, such as nights run. The form offers the last one.
	FixedEffort Habit = "fixed"
)

const (
	// habitVisits is how many of a trap's latest visits tell its habit.
	habitVisits = 8
	// breakRatio is how many times its usual effort a gap may be before the trap
	// is taken to have been away for some of it.
	breakRatio = 3
	// longRun is the least effort that, from a single visit, is taken for elapsed days.
	longRun = 4
)

// lastVisits returns the efforts and the times of a trap's latest visits, newest first.
func (l *Log) lastVisits(trap string) (efforts []float64, times []ingest.Time) {
	for _, visit := range slices.Backward(l.Visits) {
		if v, ok := visit.of(trap); ok {
			efforts = append(efforts, v.Effort)
			times = append(times, visit.Time)
		}
		if len(efforts) == habitVisits {
			break
		}
	}
	return efforts, times
}

// median returns the middle of some numbers, or the lower of the two there.
func median(xs []float64) float64 { return slices.Sorted(slices.Values(xs))[(len(xs)-1)/2] }

// habit returns a trap's habit and its usual effort, which is 0 for a new trap.
func (l *Log) habit(trap string) (Habit, float64) {
	efforts, times := l.lastVisits(trap)
	if len(efforts) == 0 {
		return NoEffort, 0
	}
	matches := 0
	for i := range len(efforts) - 1 {
		if math.Abs(l.network.Calendar.DaysBetween(times[i+1], times[i])-efforts[i]) <= 0.5 {
			matches++
		}
	}
	switch {
	case !slices.ContainsFunc(efforts, func(effort float64) bool { return effort != 1 }):
		return NoEffort, 1
	case 2*matches > len(efforts)-1, len(efforts) == 1 && efforts[0] >= longRun:
		return ElapsedDays, median(efforts)
	default:
		return FixedEffort, efforts[0]
	}
}

// elapsed returns the days to a time from a trap's last visit before it, other
// than one at the time skip. It is 0 if there was none.
func (l *Log) elapsed(trap string, t, skip ingest.Time) float64 {
	before, _ := l.find(t)
	for _, visit := range slices.Backward(l.Visits[:before]) {
		if _, ok := visit.of(trap); ok && l.compare(visit.Time, skip) != 0 {
			return l.network.Calendar.DaysBetween(visit.Time, t)
		}
	}
	return 0
}

// effortOf returns the effort of a trap's counts, or notes a fault.
func (r *review) effortOf(trap *Trap) float64 {
	habit, usual := r.log.habit(trap.Name)
	text := trap.Effort.Text
	old, _ := r.source.of(trap.Name)
	// Days that were worked out for the wrong date are worked out again.
	if r.moved && habit == ElapsedDays && text == number(r.log.elapsed(trap.Name, r.source.Time, r.target.Time)) {
		text = ""
	}
	if text != "" {
		effort, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
		if err != nil || !(effort > 0) || math.IsInf(effort, 0) {
			trap.Effort.Fault = "Give the days as a number above 0."
			return 1
		}
		if usual > 0 && effort != old.Effort && (effort > breakRatio*usual || breakRatio*effort < usual) {
			r.ask(&trap.Effort, trap.Name+" "+text, "This trap’s days out are usually "+plain.Rate(usual)+". Is "+text+" right?")
		}
		return effort
	}
	days := r.log.elapsed(trap.Name, r.target.Time, r.source.Time)
	othersGiveIt := slices.ContainsFunc(r.form.Traps, func(t Trap) bool { return t.Effort.Text != "" })
	switch {
	case habit == ElapsedDays && days > 0 && days <= breakRatio*usual:
		return days
	case habit == FixedEffort && trap.Spare:
		return usual
	case habit != NoEffort, usual == 0 && trap.Habit != NoEffort && (len(r.log.Visits) > 0 || othersGiveIt):
		trap.Habit = cmp.Or(trap.Habit, FixedEffort)
		trap.Effort.Fault = "How many days was this trap out?"
	}
	return 1
}
