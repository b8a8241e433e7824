package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/plain"
)

// merger turns a logbook into records.
type merger struct {
	*reader
	log *logbook
	// By kind: the names' spellings and their places in sorted order.
	texts [kinds][]string
	ranks [kinds][]int32
	// traps holds the traps' names in sorted order.
	traps []string

	// buffer and readings are reused for each site.
	buffer   []entry
	readings []reading
	// addedRows holds the rows of the visit being settled that are in added already.
	addedRows map[entry]bool
	// readWithinADay is set if any of the site's times has a time of day.
	readWithinADay bool

	findings
	read summary
}

// findings is what the stages did and saw, for the notices and the checks.
type findings struct {
	// added holds the rows whose counts were added to an earlier one's, and averaged
	// those whose covariates differed from it.
	added, averaged lineSet
	// repeatedVisits counts the visits with such rows. addedOtherThanOne is set unless
	// each of them is one insect.
	repeatedVisits    int
	addedOtherThanOne bool
	// echoes is indexed by the number of lines between such a row and the earlier one.
	echoes map[int32]echo
	// overlap holds two counts of one identity from different worksheets, if there are any.
	overlap [2]entry
	// restarts and recounts hold the running totals that fell.
	restarts, recounts lineSet
	// trends is indexed by species.
	trends []trend
	// apart counts the counts made a day or more after their trap's last, and brief
	// those of them with under an hour's effort.
	apart, brief int
	// busy counts the traps whose readings were added up by day, and busyAsWritten
	// those that would have been, outside the clean form.
	busy, busyAsWritten int
	// filled counts the zeros filled in, and inferred those of them on visits that
	// caught something. unlisted counts the species left out that got none.
	filled, inferred, unlisted int
}

// merge sorts the visits by site, time and trap, and makes records of them.
func (r *reader) merge(log *logbook) ([]Site, error) {
	m := merger{reader: r, log: log, addedRows: map[entry]bool{}}
	sites := r.chooseSpellings("site", &r.sites)
	m.traps = r.chooseSpellings("trap", &r.traps)
	m.texts[kindCount] = r.chooseSpellings("species", &r.species)
	m.texts[kindCovariate] = r.chooseSpellings("covariate", &r.covariates)
	m.ranks[kindCount] = ranks(m.texts[kindCount])
	m.ranks[kindCovariate] = ranks(m.texts[kindCovariate])
	m.trends = make([]trend, len(m.texts[kindCount]))
	m.echoes = map[int32]echo{}
	m.read.species = map[int32]bool{}
	// Traps are renumbered in the order of their names, so that visits sort by number.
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
	m.report()
	if err := m.check(); err != nil {
		return nil, err
	}
	m.noteLines(m.added, "added up %s with the same time, site, trap and species as an earlier one, counting effort once; %s", m.repeats.advice)
	r.summary = m.summarize(len(merged))
	return merged, checkIDs(merged)
}

// runs yields the runs of neighbours that belong together.
func runs[T any](items []T, together func(a, b *T) bool) iter.Seq[[]T] {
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

// checkIDs refuses two sites whose names come down to one id.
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

// site makes the records of one site's sorted visits.
func (m *merger) site(name string, visits []visit) (Site, error) {
	site := Site{ID: ingest.SiteID(name), Name: name}
	readings := m.readingsOf(visits)
	site.Records = make([]ingest.Record, 0, len(readings))
	seen := newRoster()
	for _, r := range readings {
		entries := m.selectSpecies(r.entries)
		if len(entries) == 0 {
			continue
		}
		r.entries = entries
		m.read.add(&r)
		from := len(site.Records)
		site.Records = m.appendRecords(site.Records, ingest.Record{Site: name, Time: r.time, Trap: m.traps[r.trap]}, entries)
		err := seen.admit(r.trap, entries)
		for i := from; i < len(site.Records) && err == nil; i++ {
			err = site.Records[i].Check(m.cal, m.Now)
		}
		if err != nil {
			return site, fmt.Errorf("line %d: %w", entries[0].line, err)
		}
	}
	return site, nil
}

// appendRecords appends a visit as one record, or as one for each effort if its
// counts differ in that.
func (m *merger) appendRecords(records []ingest.Record, r ingest.Record, entries []entry) []ingest.Record {
	n := len(entries)
	for n > 0 && entries[n-1].kind == kindCovariate {
		n--
	}
	counts := entries[:n]
	r.Effort = 1
	if n < len(entries) {
		r.Covariates = m.valuesOf(entries[n:])
	}
	if n == 0 {
		return append(records, r)
	}
	if counts[0].kind == kindEmpty {
		r.Effort = counts[0].effort
		r.Counts = []ingest.Value{}
		return append(records, r)
	}
	slices.SortStableFunc(counts, func(a, b entry) int { return cmp.Compare(a.effort, b.effort) })
	for same := range runs(counts, func(a, b *entry) bool { return a.effort == b.effort }) {
		r.Effort = same[0].effort
		r.Counts = m.valuesOf(same)
		records = append(records, r)
		r.Covariates = nil // They go with the first record only.
	}
	return records
}

// valuesOf names the entries.
func (m *merger) valuesOf(entries []entry) []ingest.Value {
	values := make([]ingest.Value, len(entries))
	for i, e := range entries {
		values[i] = ingest.Value{Name: m.texts[e.kind][e.name], Value: e.value}
	}
	return values
}

// report gives the notices of what the stages did.
func (m *merger) report() {
	m.noteLines(m.averaged, "a covariate differs from an earlier row of the same visit in %s; took the mean, or the sum for a control")
	m.noteLines(m.restarts, "took the running total to start again in %s")
	m.noteLines(m.recounts, "took a running total that falls a little for a recount, with nothing caught, in %s")
	if m.busy > 0 && !m.cfg.Sheet.RowPerInsect {
		m.notef("added up each day's readings of %s, as one visit a day; if each is a sample of its own, use --replicates", plain.Count(m.busy, "trap"))
	}
	if m.busyAsWritten > 0 {
		m.notef("each of a day's readings of %s has an effort of 1, so rates are for a reading and not for a day", plain.Count(m.busyAsWritten, "trap"))
	}
	m.reportZeros()
}
