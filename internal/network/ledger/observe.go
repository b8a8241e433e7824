package ledger

import (
	"fmt"
	"maps"
	"slices"

	"github.com/forecastd/forecastd/ingest"
)

// Book holds a site's periods by number.
type Book map[int]*Period

// Add notes a record in its period, as [Period.Add] does.
func (b Book) Add(cal ingest.Calendar, item Item) {
	number := cal.Period(item.Record.Time)
	if b[number] == nil {
		b[number] = &Period{Number: number}
	}
	b[number].Add(item)
}

// Settle settles every period and returns them, oldest first.
func (b Book) Settle(cal ingest.Calendar) []*Period {
	periods := make([]*Period, 0, len(b))
	for _, number := range slices.Sorted(maps.Keys(b)) {
		b[number].Settle(cal)
		periods = append(periods, b[number])
	}
	return periods
}

// Step is an observation, with what it takes to carry on after it.
type Step struct {
	ingest.Observation
	Seen SpeciesSeen
	// Periods counts the site's periods up to this one, empty ones too.
	Periods int
	// Provisional says that a later period may change this step or one before it,
	// so no history may carry on from it.
	Provisional bool
}

// History sums a site's periods into the steps of its fold. The zero value
// begins at the site's first period, and the fields of a [Step] carry on after it.
type History struct {
	Seen    SpeciesSeen
	Periods int

	steps []Step
	// counted is the number of steps up to the last that has a count.
	counted     int
	firstCounts []firstCount
}

// Add sums the next period, which must be settled.
func (h *History) Add(rules *Rules, p *Period) {
	before := h.Seen.rounds
	o := sumPeriod(rules, p, &h.Seen)
	h.Periods++
	if len(o.Catches)+len(o.Covariates) > 0 {
		provisional := rules.elapsed && h.Seen.rounds.awaitsSecondVisit(rules, p.Number)
		h.steps = append(h.steps, Step{Observation: o, Seen: h.Seen, Periods: h.Periods, Provisional: provisional})
	}
	if rules.elapsed {
		h.noteFirstCounts(rules, p, before)
		h.mendFirstCounts(rules)
	}
	if len(o.Catches) > 0 {
		h.counted = len(h.steps)
	}
}

// Steps returns the periods in which something was counted or measured, up to
// the last with a count. Later covariates wait their turn.
func (h *History) Steps() []Step { return h.steps[:h.counted] }

// ObserveRecords returns the observations of a site's records, given in the order of arrival.
func ObserveRecords(rules *Rules, records []ingest.Record) ([]ingest.Observation, error) {
	var account Account
	book := Book{}
	for i := range records {
		if err := account.Post(rules, book, Item{Stamp: int64(i), Record: &records[i]}); err != nil {
			return nil, fmt.Errorf("%s: %w", records[i].Time, err)
		}
	}
	var history History
	for _, p := range Unite(rules, nil, []Part{{Account: &account, Periods: book.Settle(rules.Calendar)}}) {
		history.Add(rules, p)
	}
	observations := make([]ingest.Observation, len(history.Steps()))
	for i, step := range history.Steps() {
		observations[i] = step.Observation
	}
	return observations, nil
}
