package visits

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/names"
)

const (
	// MaxNote leaves room, in the bytes that a problem may have, for the count beside it.
	MaxNote = 160
	// maxCountDigits keeps a count exact.
	maxCountDigits = 15
	// longAgo is the age in days past which a date may be a slip.
	longAgo = 45
)

// A review works out what a form changes.
type review struct {
	log  *Log
	form *Form
	via  string
	// source is the visit that the form corrects, and target the one at its date.
	// They are the same unless the visit is moved.
	source, target Visit
	moved          bool
	// stored holds the source's values, and there the target's.
	stored, there map[cell]Value

	records []ingest.Record
	// entered holds the cells that the form says something of.
	entered map[cell]bool
	// fresh holds the counts that differ from those stored.
	fresh []freshCount
}

type freshCount struct {
	row    *Row
	record ingest.Record
}

// Review returns the records that store what a form changes, marked as having come
// via a link. They are none if it is all stored already. If it notes faults or
// questions on the form, they must not be sent.
func (l *Log) Review(ctx context.Context, f *Form, via string, today time.Time) ([]ingest.Record, error) {
	r := &review{log: l, form: f, via: via, entered: map[cell]bool{}}
	if !r.readDate(today) {
		return nil, nil
	}
	for i := range f.Traps {
		r.readTrap(&f.Traps[i])
	}
	r.checkWhole()
	if f.HasFaults() {
		return nil, nil
	}
	if err := r.doubt(ctx); err != nil {
		return nil, err
	}
	return r.records, nil
}

// ask puts a question, unless one with the same key has been put before.
func (r *review) ask(field *Field, key, question string) {
	key = strconv.FormatUint(xxhash.Sum64String(r.form.Date.Text+" "+key), 36)
	if !slices.Contains(r.form.Asked, key) {
		r.form.Asked = append(r.form.Asked, key)
		field.Question = strings.TrimSpace(field.Question + " " + question)
	}
}

func (r *review) readDate(today time.Time) bool {
	date := &r.form.Date
	day, err := time.Parse(time.DateOnly, date.Text)
	switch {
	case err != nil:
		date.Fault = "Give the day of the visit, such as " + today.Format(time.DateOnly) + "."
	case day.After(today.AddDate(0, 0, 1)): // The visitor's day may be ahead of the network's.
		date.Fault = "That day has not come yet."
	}
	if date.Fault != "" {
		return false
	}
	r.target = r.log.At(ingest.LocalTime(day))
	r.source = r.target
	corrected, err := ingest.ParseTime(r.form.Corrects)
	if err == nil {
		r.source = r.log.At(corrected)
		r.moved = !r.source.Day.Equal(day)
	}
	if !r.moved {
		r.target = r.source
	}
	r.form.Stores = r.target.Time.String()
	r.stored, r.there = r.source.byCell(), r.target.byCell()
	if (r.form.Corrects == "" || r.moved) && day.Before(today.AddDate(0, 0, -longAgo)) {
		r.ask(date, "date", day.Format("2 January 2006")+" is a long time ago. Is that the right day?")
	}
	return true
}

func (r *review) readTrap(trap *Trap) {
	if trap.Spare {
		r.adopt(trap)
	}
	used := trap.Problem || slices.ContainsFunc(trap.Rows, func(row Row) bool { return row.Count.Text != "" })
	effort := 1.0
	if used {
		effort = r.effortOf(trap)
	}
	before := len(r.records)
	for i := range trap.Rows {
		row := &trap.Rows[i]
		if r.checkRow(trap, row) {
			r.readRow(trap, row, effort)
		}
	}
	if _, visited := r.target.of(trap.Name); !visited && len(r.records) > before && r.log.network.Config.Absent == "zero" {
		r.markBlanks(trap.Name, effort, before)
	}
}

// adopt lets a spare row that names another row's trap share that trap's effort and problem.
func (r *review) adopt(spare *Trap) {
	for _, trap := range r.form.Traps {
		if names.Same(trap.Name, spare.Name) && spare.Rows[0].Species != "" {
			spare.Effort.Text = cmp.Or(spare.Effort.Text, trap.Effort.Text)
			spare.Problem = spare.Problem || trap.Problem
		}
	}
}

// checkRow reports whether a row says something usable, and notes its fault.
func (r *review) checkRow(trap *Trap, row *Row) bool {
	text := row.Count.Text
	c := cellOf(trap.Name, row.Species)
	isWhole := len(text) <= maxCountDigits && strings.Trim(text, "0123456789") == ""
	switch {
	case trap.Spare && text == "" && c.species+c.trap != "":
		row.Count.Fault = "Give the count, or 0 if there were none."
	case text == "" && (trap.Spare || r.form.Corrects == "" && !trap.Problem):
		return false
	case c.species == "":
		row.Count.Fault = "Name the species."
	case !isWhole && text != row.Was:
		row.Count.Fault = "Use a whole number, such as 0 or 12. Leave it empty if you did not count."
	case text != "" && r.entered[c]:
		row.Count.Fault = "This trap and species are on the form twice."
	}
	r.entered[c] = r.entered[c] || text != "" || row.Was != "" || trap.Problem
	return row.Count.Fault == ""
}

// readRow adds a row's records.
func (r *review) readRow(trap *Trap, row *Row, effort float64) {
	// Each of these has no species if nothing is stored.
	old := r.stored[cellOf(trap.Name, row.Species)]
	there := r.there[cellOf(trap.Name, row.Species)]
	text := row.Count.Text
	oldText, _ := old.typed()
	if old.Species != "" && text == row.Was {
		text = oldText // Someone may have corrected it since the form was opened.
	}
	if old.Species != "" && (r.moved || text == "" && !trap.Problem) {
		r.add(r.source.Time, Value{Trap: old.Trap, Species: old.Species, Count: math.NaN(), Effort: old.Effort})
	}
	if text == "" && !trap.Problem {
		return
	}
	v := Value{Trap: names.Clean(trap.Name), Species: names.Clean(row.Species), Count: math.NaN(), Effort: effort}
	if r.keepsEffort(trap, old) {
		v.Effort = old.Effort
	}
	if count, err := strconv.ParseFloat(text, 64); err == nil && !trap.Problem {
		v.Count = count
	} else if trap.Problem {
		v.Problem = spoilt(cmp.Or(r.form.Note.Text, "Trap problem"), text)
	}
	sameCount := there.Species != "" && cmp.Compare(there.Count, v.Count) == 0
	if sameCount && there.Effort == v.Effort && (v.Counted() || there.Problem == v.Problem) {
		return
	}
	if there.Species != "" && there.Counted() && !sameCount && (r.moved || number(there.Count) != row.Was) {
		r.ask(&row.Count, fmt.Sprint("replace", cellOf(v.Trap, v.Species), text), "This day already has a count of "+number(there.Count)+". Replace it?")
	}
	r.add(r.target.Time, v)
	if v.Counted() && !sameCount && text != row.Was {
		r.fresh = append(r.fresh, freshCount{row, r.records[len(r.records)-1]})
	}
}

// keepsEffort reports whether a corrected value keeps its own effort, which may
// not be that of the trap's other species: it does unless another was typed.
func (r *review) keepsEffort(trap *Trap, old Value) bool {
	if old.Species == "" || r.moved || r.form.Corrects == "" {
		return false
	}
	var shown Value
	for _, row := range trap.Rows {
		if v, ok := r.stored[cellOf(trap.Name, row.Species)]; ok {
			shown = v
		}
	}
	return trap.Effort.Text == number(shown.Effort)
}

func (r *review) add(t ingest.Time, v Value) {
	r.records = append(r.records, ingest.Record{
		Time: t, Trap: v.Trap, Effort: v.Effort,
		Counts: []ingest.Value{{Name: v.Species, Value: v.Count}},
		Source: ingest.NewSource(r.via, v.Problem),
	})
}

// markBlanks keeps a blank from becoming a zero where absent species are. Its
// nulls go in at the place given, so that any count on the form overrides them.
func (r *review) markBlanks(trap string, effort float64, at int) {
	blanks := ingest.Record{Time: r.target.Time, Trap: names.Clean(trap), Effort: effort, Source: ingest.NewSource(r.via, "")}
	for _, v := range r.log.latest(time.Time{}) {
		if names.Same(v.Trap, trap) && !r.entered[cellOf(trap, v.Species)] {
			blanks.Counts = append(blanks.Counts, ingest.Value{Name: v.Species, Value: math.NaN()})
		}
	}
	if blanks.Counts != nil {
		r.records = slices.Insert(r.records, at, blanks)
	}
}

// checkWhole notes the faults that belong to no one box.
func (r *review) checkWhole() {
	f := r.form
	hasProblem := slices.ContainsFunc(f.Traps, func(t Trap) bool { return t.Problem })
	switch {
	case len(f.Note.Text) > MaxNote:
		f.Note.Fault = "Please say it in fewer words."
	case f.Note.Text != "" && !hasProblem && f.Corrects == "":
		f.Note.Fault = "Tick the trap that had this problem."
	}
	if f.HasFaults() {
		return
	}
	if !slices.Contains(slices.Collect(maps.Values(r.entered)), true) && len(r.records) == 0 {
		f.Fault = "Nothing was entered. Type 0 for a trap that was empty."
		return
	}
	for i := range r.records {
		if err := r.records[i].Check(r.log.network.Calendar, time.Time{}); err != nil {
			f.Fault = "This cannot be stored: " + err.Error() + "."
			return
		}
	}
	if _, err := r.log.network.Periods(sheet.Site{ID: r.log.site, Records: slices.Concat(r.log.records, r.records)}); err != nil {
		f.Fault = "This cannot be stored: " + err.Error() + "."
	}
}
