package sheet

import (
	"fmt"
	"math"
	"slices"

	"github.com/forecastd/forecastd/internal/base/limits"
)

// rows is a table with every column parsed.
type rows struct {
	*reader
	table             *table
	stops, starts     *times
	site, trap, taxon *labelled
	counts, efforts   []*numbers
	// measures holds the columns of covariates.
	measures []*numbers
	// measureNames holds the covariates' names, in the order of measures.
	measureNames []int32
	// emptyTrap marks the species' values that say nothing was caught.
	emptyTrap     []bool
	parts         []part
	chosenSpecies choice
}

// part is the cells of a row that belong to one visit. A long sheet has one
// part; a sheet that is wide by trap has one for each trap. Where a part gives
// no site, trap, time or species, the row does.
type part struct {
	site, trap int32
	time       *moment
	counts     []*numbers
	species    []int32
	// measures says whether the row's covariates go with this part.
	measures bool
}

// readRows parses a table's columns and returns the visits of its usable rows.
func (r *reader) readRows(t *table) (*logbook, error) {
	if !t.has(roleCount) {
		return nil, fmt.Errorf("no column holds numbers; %s", t.headers())
	}
	rs := &rows{reader: r, table: t}
	var err error
	rs.stops, rs.starts, err = r.readTimes(t)
	if err != nil {
		return nil, err
	}
	parsed, err := r.readNumbers(t)
	if err != nil {
		return nil, err
	}
	rs.counts = parsed[roleCount]
	rs.efforts = parsed[roleEffort]
	rs.measures = parsed[roleCovariate]
	rs.site = r.readSites(t)
	rs.trap = r.readTraps(t)
	rs.taxon = r.readSpecies(t)
	rs.emptyTrap = make([]bool, len(rs.taxon.names))
	if rs.taxon.column != nil && !t.clean {
		rs.emptyTrap = rs.taxon.where(saysEmptyTrap)
	}
	rs.measureNames, err = nameColumns(rs.measures, &r.covariates)
	if err != nil {
		return nil, err
	}
	if err := rs.divide(); err != nil {
		return nil, err
	}
	rs.chosenSpecies, err = r.chooseSpecies()
	if err != nil {
		return nil, err
	}
	sites, err := r.chooseSites()
	if err != nil {
		return nil, err
	}
	visits := rs.screen(sites)
	// Records are about to be made, and no message needs the cells' text any more.
	for _, c := range t.columns {
		c.values = nil
		c.index = nil
	}
	if rs.starts == nil {
		rs.stops = nil
	}
	return &logbook{visits: visits, entries: rs.entries, species: rs.chosenSpecies, long: t.wide == ""}, nil
}

// nameColumns numbers the names that headers give.
func nameColumns(columns []*numbers, known *names) ([]int32, error) {
	numbered := make([]int32, len(columns))
	for i, c := range columns {
		if c.header == "" || len(c.header) > limits.NameBytes {
			return nil, fmt.Errorf("column %s needs a header within the limit of %d bytes a name", c.label(), limits.NameBytes)
		}
		numbered[i] = known.add(c.header, 1)
		if slices.Contains(numbered[:i], numbered[i]) {
			return nil, fmt.Errorf("two columns have the header %s; rename one, or leave one out with --ignore '#%d'", c.label(), c.place+1)
		}
	}
	return numbered, nil
}

// divide cuts a row into its parts.
func (rs *rows) divide() error {
	whole := part{site: noName, trap: noName, counts: rs.counts, measures: true}
	switch rs.table.wide {
	case "":
		rs.parts = []part{whole}
	case "species":
		species, err := nameColumns(rs.counts, &rs.species)
		if err != nil {
			return err
		}
		whole.species = species
		rs.parts = []part{whole}
	case "sites":
		sites, err := nameColumns(rs.counts, &rs.sites)
		if err != nil {
			return err
		}
		for i, site := range sites {
			rs.parts = append(rs.parts, part{site: site, trap: noName, counts: rs.counts[i : i+1], measures: true})
		}
	case "traps":
		traps, err := nameColumns(rs.counts, &rs.traps)
		if err != nil {
			return err
		}
		for i, trap := range traps {
			rs.parts = append(rs.parts, part{site: noName, trap: trap, counts: rs.counts[i : i+1]})
		}
		// The row's covariates belong to none of these traps, and get a part of their own.
		if len(rs.measures) > 0 {
			rs.parts = append(rs.parts, part{site: noName, trap: noName, measures: true})
		}
	default:
		return rs.divideByColumn()
	}
	return nil
}

// divideByColumn makes a part of each column of counts, with the date that heads
// it if the sheet is wide by date.
func (rs *rows) divideByColumn() error {
	for i, c := range rs.counts {
		p := part{site: noName, trap: noName, counts: rs.counts[i : i+1], measures: true}
		if rs.table.wide == "dates" {
			id := rs.stops.ids[i]
			if fault := rs.stops.faults[id]; fault != "" {
				return fmt.Errorf("%s; correct it, or leave it out with --ignore '#%d'", fault, c.place+1)
			}
			if slices.Contains(rs.stops.ids[:i], id) {
				return fmt.Errorf("two columns have the date %s; correct one, or leave one out with --ignore '#%d'", c.label(), c.place+1)
			}
			p.time = &rs.stops.parsed[id]
		}
		rs.parts = append(rs.parts, p)
	}
	return nil
}

// effort returns a row's effort, and whether the row gives one. Several columns
// multiply, as traps and nights do.
func (rs *rows) effort(row int) (effort float64, given bool) {
	if len(rs.efforts) > 0 {
		effort = 1
		for _, n := range rs.efforts {
			effort *= n.at(row)
		}
		if effort > 0 && !math.IsInf(effort, 0) {
			return effort, true
		}
	}
	if days, ok := rs.days(row); ok && days > 0 {
		return days, true
	}
	return 1, false
}

// days returns the days from a row's start to its time, if it has both.
func (rs *rows) days(row int) (float64, bool) {
	if rs.starts == nil || rs.table.wide == "dates" {
		return 0, false
	}
	start, stop := rs.starts.ids[row], rs.stops.ids[row]
	if rs.starts.faults[start] != "" || rs.stops.faults[stop] != "" {
		return 0, false
	}
	return rs.cal.DaysBetween(rs.starts.parsed[start].time, rs.stops.parsed[stop].time), true
}

// entries appends what one part of a row holds. An empty cell is a null, which
// withdraws what an earlier sending of the sheet had there.
func (rs *rows) entries(dst []entry, v *visit) []entry {
	row := int(v.row)
	p := &rs.parts[v.part]
	e := entry{line: rs.table.lines[row]}
	e.effort, _ = rs.effort(row)
	for i, n := range p.counts {
		e.kind = kindCount
		e.name = rs.taxon.at(row)
		e.value = n.at(row)
		switch {
		case p.species != nil:
			e.name = p.species[i]
		case e.name == noName && e.value == 0, rs.emptyTrap[rs.taxon.id(row)] && !(e.value > 0):
			e.kind = kindEmpty
			e.name = noName
		case e.name == noName:
			continue
		}
		dst = append(dst, e)
	}
	for i, n := range rs.measures {
		e.value = n.at(row)
		// With more columns than one site may have, a gap is another site's covariate.
		if p.measures && (len(rs.measures) <= limits.Covariates || !math.IsNaN(e.value)) {
			e.kind = kindCovariate
			e.name = rs.measureNames[i]
			dst = append(dst, e)
		}
	}
	return dst
}

// appendVisits appends a visit for each of a row's parts that is at a chosen site.
func (rs *rows) appendVisits(visits []visit, row int, sites choice) []visit {
	for i := range rs.parts {
		p := &rs.parts[i]
		v := visit{site: rs.site.at(row), trap: rs.trap.at(row), row: int32(row), part: int32(i)}
		if p.site != noName {
			v.site = p.site
		}
		if p.trap != noName {
			v.trap = p.trap
		}
		if p.time != nil {
			v.moment = *p.time
		} else {
			v.moment = rs.stops.parsed[rs.stops.ids[row]]
		}
		if sites.has(v.site) {
			visits = append(visits, v)
		}
	}
	return visits
}
