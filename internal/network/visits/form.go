package visits

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
)

const (
	// MaxRows bounds a form. The cells counted longest ago are left off.
	MaxRows = 1000
	// spareTraps is the number of places for a new trap or species, and firstTraps
	// that at a site with none yet.
	spareTraps = 2
	firstTraps = 6
)

// Form is a visit as it is typed. It holds all that is needed to show it again.
type Form struct {
	Date Field
	// Corrects is the time of the visit that it corrects, or empty for a new one.
	Corrects string
	Traps    []Trap
	// Note says what was wrong with the traps that have a problem.
	Note Field
	// Fault is what is wrong with the form as a whole.
	Fault string
	// Stores is the time of the visit that it stores, once it has been reviewed.
	Stores string
	// Asked holds a key for each question that has been put, so that none is put twice.
	Asked []string
}

// Field is a box's text, and what there is to say of it.
type Field struct {
	Text string
	// Fault must be mended. A Question need only be seen.
	Fault, Question string
}

// Trap is one trap's part of a form.
type Trap struct {
	Name string
	// Spare says that its name, and its one row's species, are typed too.
	Spare bool
	// Habit says whether and how Effort is asked for.
	Habit   Habit
	Effort  Field
	Problem bool
	Rows    []Row
}

// Row is the box for one species' count.
type Row struct {
	Species string
	Count   Field
	// Was is the text that the box had when the form was opened.
	Was string
}

func number(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// Blank returns the form for a visit on a day. It lists what was counted in the
// year up to the site's last visit.
func (l *Log) Blank(day time.Time) *Form {
	f := &Form{Date: Field{Text: day.Format(time.DateOnly)}}
	l.list(f, l.usual())
	return f
}

// Correction returns the form that corrects the visit at a time, or nil if there was none.
func (l *Log) Correction(t ingest.Time) *Form {
	visit := l.At(t)
	if len(visit.Values) == 0 {
		return nil
	}
	f := &Form{Date: Field{Text: visit.Day.Format(time.DateOnly)}, Corrects: visit.Time.String()}
	l.list(f, append(slices.Clone(visit.Values), l.usual()...))
	values := visit.byCell()
	for i := range f.Traps {
		trap := &f.Traps[i]
		for j := range trap.Rows {
			if v, ok := values[cellOf(trap.Name, trap.Rows[j].Species)]; ok {
				f.fill(trap, &trap.Rows[j], v)
			}
		}
	}
	return f
}

func (f *Form) fill(trap *Trap, row *Row, v Value) {
	count, note := v.typed()
	row.Count.Text, row.Was = count, count
	if !v.Counted() {
		trap.Problem = true
		f.Note.Text = note
	}
	if v.Effort != 1 && trap.Habit == NoEffort {
		trap.Habit = FixedEffort
	}
	if trap.Habit != NoEffort {
		trap.Effort.Text = number(v.Effort)
	}
}

func (l *Log) usual() []Value {
	if len(l.Visits) == 0 {
		return nil
	}
	// A month more than a year takes in a trap that comes out a little later each year.
	return l.latest(l.Visits[len(l.Visits)-1].Day.AddDate(-1, -1, 0))
}

// list gives the form an empty row for each value's cell, and its spare traps.
func (l *Log) list(f *Form, values []Value) {
	seen := map[cell]bool{}
	values = slices.DeleteFunc(values, func(v Value) bool {
		c := cellOf(v.Trap, v.Species)
		repeated := seen[c]
		seen[c] = true
		return repeated
	})
	values = values[:min(len(values), MaxRows)]
	slices.SortFunc(values, func(a, b Value) int {
		x, y := cellOf(a.Trap, a.Species), cellOf(b.Trap, b.Species)
		return cmp.Or(cmp.Compare(x.trap, y.trap), cmp.Compare(x.species, y.species))
	})
	for i, v := range values {
		if i == 0 || !names.Same(v.Trap, values[i-1].Trap) {
			f.Traps = append(f.Traps, l.blankTrap(v.Trap))
		}
		trap := &f.Traps[len(f.Traps)-1]
		trap.Rows = append(trap.Rows, Row{Species: v.Species})
	}
	// A new trap is asked for its effort unless the site's others do without.
	habit := NoEffort
	if len(f.Traps) == 0 || slices.ContainsFunc(f.Traps, func(t Trap) bool { return t.Habit != NoEffort }) {
		habit = FixedEffort
	}
	spares := spareTraps
	if len(f.Traps) == 0 {
		spares = firstTraps
	}
	for range spares {
		f.Traps = append(f.Traps, Trap{Spare: true, Habit: habit, Rows: []Row{{}}})
	}
}

func (l *Log) blankTrap(name string) Trap {
	habit, last := l.habit(name)
	trap := Trap{Name: name, Habit: habit}
	if habit == FixedEffort {
		trap.Effort.Text = number(last)
	}
	return trap
}

// fields yields every box that can have a fault or a question.
func (f *Form) fields(yield func(*Field) bool) {
	all := []*Field{&f.Date, &f.Note}
	for i := range f.Traps {
		all = append(all, &f.Traps[i].Effort)
		for j := range f.Traps[i].Rows {
			all = append(all, &f.Traps[i].Rows[j].Count)
		}
	}
	slices.Values(all)(yield)
}

// NeedsSpares reports whether the spare traps are in use, or are all that there is.
func (f *Form) NeedsSpares() bool {
	listed := slices.ContainsFunc(f.Traps, func(t Trap) bool { return !t.Spare })
	return !listed || slices.ContainsFunc(f.Traps, func(t Trap) bool { return t.Spare && t.Name+t.Rows[0].Species+t.Rows[0].Count.Text != "" })
}

// HasFaults reports whether anything must be mended.
func (f *Form) HasFaults() bool {
	for field := range f.fields {
		if field.Fault != "" {
			return true
		}
	}
	return f.Fault != ""
}

// HasQuestions reports whether anything awaits confirmation.
func (f *Form) HasQuestions() bool {
	for field := range f.fields {
		if field.Question != "" {
			return true
		}
	}
	return false
}
