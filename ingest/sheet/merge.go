package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/forecastd/forecastd/ingest"
)

// logbook is what any format comes down to: visits, in the file's order, and a
// way to get what was written on each.
type logbook struct {
	visits  []visit
	entries func(dst []entry, v *visit) []entry
	species choice
	// corrects is set for messages, of which a later one replaces an earlier.
	corrects bool
	long     bool
}

// visit points to what a file says in one place about a trap at a time.
type visit struct {
	moment
	site, trap int32
	row, part  int32
}

func compareVisits(a, b *visit) int {
	switch {
	case a.site != b.site:
		return int(a.site - b.site)
	case a.unix != b.unix:
		return cmp.Compare(a.unix, b.unix)
	case a.time.Nanos != b.time.Nanos:
		return int(a.time.Nanos - b.time.Nanos)
	}
	return int(a.trap - b.trap)
}

type kind int8

const (
	kindCount kind = iota
	// kindEmpty is a visit on which no species was listed.
	kindEmpty
	kindCovariate
)

// entry is one value of a visit.
type entry struct {
	value, effort float64
	name, line    int32
	kind          kind
}

// merger turns a logbook into records.
type merger struct {
	*reader
	log *logbook
	// By kind: the names' spellings and their places in sorted order.
	texts [3][]string
	ranks [3][]int32
	// traps holds the traps' names in sorted order.
	traps []string

	buffer []entry
	// values is a block from which the records' slices are cut.
	values []ingest.Value

	added, averaged lineSet
	counts, zeros   int
	// unlisted counts the species that a site has but a visit to it leaves out.
	unlisted int
}

func (r *reader) merge(log *logbook) ([]Site, error) {
	m := merger{reader: r, log: log}
	sites := r.settle("site", &r.sites)
	m.traps = r.settle("trap", &r.traps)
	m.texts[kindCount], m.texts[kindCovariate] = r.settle("species", &r.species), r.settle("covariate", &r.covariates)
	m.ranks[kindCount], m.ranks[kindCovariate] = ranks(m.texts[kindCount]), ranks(m.texts[kindCovariate])
	trapRanks := ranks(m.traps)
	slices.Sort(m.traps)
	for i := range log.visits {
		log.visits[i].trap = trapRanks[log.visits[i].trap]
	}
	slices.SortFunc(log.visits, func(a, b visit) int {
		if order := compareVisits(&a, &b); order != 0 {
			return order
		}
		return cmp.Or(int(a.row-b.row), int(a.part-b.part))
	})

	var merged []Site
	for visits := range runs(log.visits, func(a, b *visit) bool { return a.site == b.site }) {
		site, err := m.site(sites[visits[0].site], visits)
		if err != nil {
			return nil, fmt.Errorf("site %s: %w", quote(site.Name), err)
		}
		if len(site.Records) > 0 {
			merged = append(merged, site)
		}
		if len(merged) > r.cfg.MaxSites {
			return nil, r.tooManySites()
		}
	}
	if len(merged) == 0 {
		return nil, errors.New("the sheet holds no counts")
	}
	slices.SortFunc(merged, func(a, b Site) int { return cmp.Compare(a.ID, b.ID) })
	m.tell()
	return merged, checkIDs(merged)
}

// runs yields the runs of neighbours that belong together.
func runs[T any](items []T, together func(a, b *T) bool) func(yield func([]T) bool) {
	return func(yield func([]T) bool) {
		for len(items) > 0 {
			n := 1
			for n < len(items) && together(&items[0], &items[n]) {
				n++
			}
			if !yield(items[:n]) {
				return
			}
			items = items[n:]
		}
	}
}

func checkIDs(sites []Site) error {
	names := make(map[string]string, len(sites))
	for _, site := range sites {
		key := nameKey(site.ID)
		if other, taken := names[key]; taken {
			return fmt.Errorf("sites %s and %s would share the id %s; spell them alike if they are one site, or rename one",
				quote(other), quote(site.Name), quote(site.ID))
		}
		names[key] = site.Name
		if err := ingest.CheckSiteID(site.ID); err != nil {
			return err
		}
	}
	return nil
}

func sameVisit(a, b *visit) bool { return compareVisits(a, b) == 0 }

func (m *merger) site(name string, visits []visit) (Site, error) {
	site := Site{ID: ingest.SiteID(name), Name: name}
	distinct := 0
	for range runs(visits, sameVisit) {
		distinct++
	}
	site.Records = make([]ingest.Record, 0, distinct)
	seen := roster{traps: map[int32]bool{}, names: [3]map[int32]bool{{}, {}, {}}}
	for same := range runs(visits, sameVisit) {
		entries := m.settleVisit(same)
		if len(entries) == 0 {
			continue
		}
		from := len(site.Records)
		site.Records = m.appendRecords(site.Records, ingest.Record{Site: name, Time: same[0].time, Trap: m.traps[same[0].trap]}, entries)
		err := seen.admit(same[0].trap, entries, m.cfg.Leads)
		for i := from; i < len(site.Records) && err == nil; i++ {
			err = site.Records[i].Check(m.cal, m.Now)
		}
		if err != nil {
			return site, fmt.Errorf("line %d: %w", entries[0].line, err)
		}
	}
	m.unlisted += seen.visits*len(seen.names[kindCount]) - seen.listed
	return site, nil
}

// settleVisit returns one entry for each identity of a visit, by kind and name.
func (m *merger) settleVisit(same []visit) []entry {
	all := m.buffer[:0]
	for i := range same {
		all = m.log.entries(all, &same[i])
	}
	m.buffer = all
	slices.SortStableFunc(all, func(a, b entry) int {
		if a.kind != b.kind || a.kind == kindEmpty {
			return int(a.kind - b.kind)
		}
		return int(m.ranks[a.kind][a.name] - m.ranks[b.kind][b.name])
	})
	settled := all[:0]
	for repeats := range runs(all, func(a, b *entry) bool { return a.kind == b.kind && a.name == b.name }) {
		// Beside a count, an empty visit says nothing more.
		if e := m.combine(repeats); e.kind != kindEmpty || len(settled) == 0 {
			settled = append(settled, e)
		}
	}
	return m.selectSpecies(settled)
}

// selectSpecies drops the species not chosen. Where an unlisted species is a
// zero, their visit stays, since it is a zero for the chosen one.
func (m *merger) selectSpecies(entries []entry) []entry {
	if m.log.species == nil {
		return entries
	}
	empty := entry{kind: kindEmpty, name: noName}
	entries = slices.DeleteFunc(entries, func(e entry) bool {
		drop := e.kind != kindCovariate && !m.log.species.has(e.name)
		if drop {
			empty.effort, empty.line = max(empty.effort, e.effort), e.line
		}
		return drop
	})
	if m.cfg.Absent == "zero" && empty.effort > 0 && (len(entries) == 0 || entries[0].kind != kindCount) {
		return slices.Insert(entries, 0, empty)
	}
	return entries
}

// combine makes one entry of those with one identity. Counts add up and their
// effort counts once. A covariate repeated on each of a visit's rows is one
// reading; readings that differ give their mean, or their sum for a control.
func (m *merger) combine(repeats []entry) entry {
	if len(repeats) == 1 || m.log.corrects {
		return repeats[len(repeats)-1]
	}
	sum, n, differ := repeats[0], 0.0, false
	var first entry
	for _, e := range repeats {
		switch {
		case math.IsNaN(e.value):
			continue
		case n == 0:
			first, sum = e, e
		default:
			sum.value, sum.effort = sum.value+e.value, max(sum.effort, e.effort)
			differ = differ || e.value != first.value
			if e.kind == kindCount && e.line != sum.line {
				m.added.add(int(e.line))
			}
			sum.line = e.line
		}
		n++
	}
	switch {
	case sum.kind != kindCovariate || n < 2:
	case !differ:
		return first
	case !slices.Contains(m.cfg.Controls, m.texts[kindCovariate][sum.name]):
		sum.value /= n
		fallthrough
	default:
		m.averaged.add(int(sum.line))
	}
	return sum
}

// appendRecords appends a visit as one record, or as one for each effort if its
// counts differ in that.
func (m *merger) appendRecords(records []ingest.Record, r ingest.Record, entries []entry) []ingest.Record {
	n := len(entries)
	for n > 0 && entries[n-1].kind == kindCovariate {
		n--
	}
	counts := entries[:n]
	if r.Effort = 1; n < len(entries) {
		r.Covariates = m.valuesOf(entries[n:])
	}
	if n == 0 {
		return append(records, r)
	}
	if counts[0].kind == kindEmpty {
		r.Effort, r.Counts = counts[0].effort, []ingest.Value{}
		return append(records, r)
	}
	slices.SortStableFunc(counts, func(a, b entry) int { return cmp.Compare(a.effort, b.effort) })
	for same := range runs(counts, func(a, b *entry) bool { return a.effort == b.effort }) {
		r.Effort, r.Counts = same[0].effort, m.valuesOf(same)
		records, r.Covariates = append(records, r), nil
	}
	return records
}

func (m *merger) valuesOf(entries []entry) []ingest.Value {
	if cap(m.values) < len(entries) {
		m.values = make([]ingest.Value, 0, max(len(entries), min(len(m.log.visits), 4096)))
	}
	values := m.values[:len(entries):len(entries)]
	m.values = m.values[len(entries):len(entries)]
	for i, e := range entries {
		values[i] = ingest.Value{Name: m.texts[e.kind][e.name], Value: e.value}
		if e.kind == kindCount && e.value >= 0 {
			if m.counts++; e.value == 0 {
				m.zeros++
			}
		}
	}
	return values
}

func (m *merger) tell() {
	var hint string
	if len(m.tellApart) > 0 {
		role := roleTrap
		if m.cfg.Sheet.Wide == "traps" {
			role = roleSite
		}
		hint = fmt.Sprintf("; they differ in %[1]s, so if they are different %[2]ss, use --column %[2]s=HEADER", labels(m.tellApart), role)
	}
	m.noteLines(m.added, "added up %s with the same time, site, trap and species as an earlier one, counting effort once%s", hint)
	m.noteLines(m.averaged, "a covariate differs from an earlier row of the same visit in %s; took the mean, or the sum for a control")
	const advice = `if a species left out of a visit was not caught, set absent = "zero" (FORECASTD_ABSENT=zero), or it is taken as not counted`
	switch {
	case !m.log.long || m.cfg.Absent == "zero" || m.counts == 0:
	case m.zeros == 0 && m.unlisted == 0:
		m.notef(`the sheet has no zeros; if empty traps were left out, add their rows, as absent = "zero" fills in only the visits that are listed`)
	case m.zeros == 0:
		m.notef("the sheet has no zeros; %s", advice)
	case 50*m.zeros < m.counts && m.unlisted > m.counts:
		m.notef("only %d of %d counts are zeros; %s", m.zeros, m.counts, advice)
	}
}
