package sheet

import (
	"cmp"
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
	// problem marks the values that say a trap did not work, if a column does.
	problem []bool
	// uncounted marks the rows whose counts do not stand, once there are any.
	uncounted []bool
	// assumed holds an effort for each row that lacks one.
	assumed map[int32]float64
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

// readRows returns the visits of the usable rows of one table, or of several worksheets'.
func (r *reader) readRows(tables ...*table) (*logbook, error) {
	defer func() { r.tab = "" }()
	if len(tables) > 1 {
		r.shareDateOrder(tables)
	}
	// Every name must be known before any is selected.
	parsed := make([]*rows, len(tables))
	for i, t := range tables {
		r.tab = t.tab
		var err error
		parsed[i], err = r.parseTable(t)
		if err != nil {
			return nil, r.inWorksheet(err)
		}
	}
	species, err := r.chooseSpecies()
	if err != nil {
		return nil, err
	}
	sites, err := r.chooseSites()
	if err != nil {
		return nil, err
	}
	logs := make([]*logbook, len(tables))
	for i, rs := range parsed {
		r.tab = rs.table.tab
		rs.chosenSpecies = species
		logs[i] = rs.logbook(sites)
	}
	if len(logs) == 1 {
		return logs[0], nil
	}
	if slices.ContainsFunc(logs, func(log *logbook) bool { return log.hasEffort != logs[0].hasEffort }) {
		r.notef("only some worksheets give an effort, and the others' counts have an effort of 1; to compare like with like, add it to them")
	}
	return joinLogbooks(logs, tables), nil
}

// parseTable parses a table's columns.
func (r *reader) parseTable(t *table) (*rows, error) {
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
		rs.emptyTrap = rs.taxon.where(func(cell string) bool {
			// Where only catches are listed, a collection with no species had none.
			return r.saysEmptyTrap(cell) || t.onlyCatches && r.missing.has(cell)
		})
	}
	if t.has(roleProblem) {
		rs.problem = t.roles[roleProblem][0].where(func(cell string) bool { return !r.missing.has(cell) && !negatives[phrase(cell)] })
	}
	rs.measureNames, err = nameColumns(rs.measures, &r.covariates)
	if err != nil {
		return nil, err
	}
	return rs, rs.divide()
}

// logbook returns the visits of the usable rows at the chosen sites.
func (rs *rows) logbook(sites choice) *logbook {
	t := rs.table
	log := &logbook{entries: rs.entries, species: rs.chosenSpecies, literal: t.clean, onlyCatches: t.onlyCatches}
	log.long = t.wide == "" && t.melted == nil
	if log.long {
		log.cellCounts = rs.countCells()
	}
	log.visits, log.hasEffort = rs.screen(sites)
	for range runs(log.visits, func(a, b *visit) bool { return t.lines[a.row] == t.lines[b.row] }) {
		log.rows++
	}
	log.sumRows = rs.findSumRows(log.visits)
	if t.has(roleStart) && !t.has(roleEffort) && !t.asked[roleStart] {
		log.start = t.roles[roleStart][0].label()
	}
	if t.has(roleSample) {
		samples := joined(t.roles[roleSample], " ", cleanName)
		first := samples.firstIDs()
		log.sample = func(v *visit) int32 { return first[samples.ids[v.row]] }
	}
	// Records are about to be made, and no message needs the cells' text any more.
	for _, c := range t.columns {
		c.values = nil
		c.index = nil
	}
	t.dates = nil
	if rs.starts == nil {
		rs.stops = nil
	}
	return log
}

// countCells counts a long sheet's counts, zeros and empty visits.
func (rs *rows) countCells() cellCounts {
	var w cellCounts
	for row := range rs.table.lines {
		sum, counted := 0.0, false
		for _, n := range rs.counts {
			if x := n.at(row); !math.IsNaN(x) {
				sum += x
				counted = true
			}
		}
		switch {
		case sum == 0 && rs.taxon.at(row) == noName && (counted || rs.emptyTrap[rs.taxon.id(row)]):
			w.empties++
		case counted && sum == 0:
			w.zeros++
			w.counts++
		case counted:
			w.counts++
		}
	}
	return w
}

// nameColumns numbers the names that headers give.
func nameColumns(columns []*numbers, known *lexicon) ([]int32, error) {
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

// entries appends what one part of a row holds. An empty cell is a null, which
// withdraws what an earlier sending of the sheet had there.
func (rs *rows) entries(dst []entry, v *visit) []entry {
	row := int(v.row)
	p := &rs.parts[v.part]
	e := entry{line: rs.table.lines[row]}
	effort, given := rs.effort(row)
	if !given {
		effort = cmp.Or(rs.assumed[v.row], effort)
	}
	e.effort = effort
	uncounted := rs.uncounted != nil && rs.uncounted[row]
	saysEmpty := rs.emptyTrap[rs.taxon.id(row)]
	for i, n := range p.counts {
		e.kind = kindCount
		e.name = rs.taxon.at(row)
		e.value = n.at(row)
		if p.species != nil {
			e.name = p.species[i]
		}
		switch {
		case uncounted && (e.name == noName || rs.table.facts[row].passedOver):
			continue
		case uncounted:
			e.value = math.NaN()
		case e.name == noName && (e.value == 0 || saysEmpty):
			e.kind = kindEmpty
			e.value = 0
		case rs.table.facts[row].passedOver && !math.IsNaN(e.value):
			e.kind = kindEmpty
			e.name = noName
			e.value = math.NaN()
		case e.name == noName || rs.table.facts[row].passedOver:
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
