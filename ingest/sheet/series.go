package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

// Series is a sheet of dated rows that are not counts, such as a station's
// weather. Its encoding, dates and numbers are read as those of counts are.
type Series struct {
	// Preamble holds the rows above the header.
	Preamble [][]string
	Header   []string
	Rows     []SeriesRow
	// Notices tell what was assumed or left out.
	Notices []string
}

// SeriesRow is a row below the header of a [Series].
type SeriesRow struct {
	Line int
	Time ingest.Time
	// Numbers and Texts follow the lists of [SeriesColumns]. A missing number is
	// NaN, and a missing text empty.
	Numbers []float64
	Texts   []string
	// Faults says what is wrong in the row, if anything is.
	Faults []string
}

// SeriesColumns says which columns of a [Series] to read, by their places from 0.
// Those of the date are found by their headers.
type SeriesColumns struct {
	Numbers, Texts []int
	// Zeros holds, for a column of numbers, a text that stands for 0 in it.
	Zeros map[int]string
}

// ErrNoHeader is returned by [ReadSeries] when no row passes for the header.
var ErrNoHeader = errors.New("no header was found")

// ReadSeries reads CSV, TSV or xlsx. The header is the first row in which choose
// finds columns of numbers.
func ReadSeries(in io.Reader, cfg config.Config, choose func(row []string) SeriesColumns) (*Series, error) {
	cal, err := ingest.NewCalendar(cfg)
	if err != nil {
		return nil, err
	}
	r := &reader{cfg: cfg, cal: cal, missing: newMarkers(cfg.Sheet.Missing)}
	grids, err := r.candidateGrids(in)
	if err != nil {
		return nil, err
	}
	for _, g := range grids {
		series := &Series{}
		if chosen := series.findHeader(g, choose); len(chosen.Numbers) > 0 {
			return series, r.readSeries(series, g, chosen)
		}
	}
	return nil, ErrNoHeader
}

// candidateGrids returns each way to take a file as rows: its worksheets, or its
// text under each separator.
func (r *reader) candidateGrids(in io.Reader) ([]*grid, error) {
	data, err := readAll(in)
	if err != nil {
		return nil, err
	}
	var grids []*grid
	if !strings.HasPrefix(data, zipSignature) {
		text, err := r.decodeText(data)
		for _, separator := range []byte(",;\t|") {
			grids = append(grids, &grid{source: &delimited{rest: text, separator: separator, line: 1}, separator: separator})
		}
		return grids, err
	}
	book, err := openWorkbook(data)
	if err != nil {
		return nil, err
	}
	tabs, err := book.choose(r.cfg.Sheet.Worksheet)
	if err != nil {
		return nil, err
	}
	for _, tab := range tabs {
		part, err := book.open(tab.part)
		if err != nil {
			return nil, err
		}
		grids = append(grids, &grid{source: &worksheet{book: book, tags: &tokenizer{in: part}}, from1904: book.from1904})
	}
	if len(tabs) > 1 {
		r.notef("read only the first worksheet that suits, of %s", tabNames(tabs))
	}
	return grids, nil
}

// findHeader reads a grid as far as its header, and returns the columns chosen.
func (s *Series) findHeader(g *grid, choose func(row []string) SeriesColumns) SeriesColumns {
	const longestPreamble = 200
	for range longestPreamble {
		next, err := g.source.next()
		if err != nil {
			break
		}
		next.cells = slices.Clone(next.cells)
		if chosen := choose(next.cells); len(chosen.Numbers) > 0 {
			g.header, s.Header = next, next.cells
			return chosen
		}
		s.Preamble = append(s.Preamble, next.cells)
	}
	return SeriesColumns{}
}

func (r *reader) readSeries(s *Series, g *grid, chosen SeriesColumns) error {
	t, err := r.loadSeries(g, chosen)
	if err != nil {
		return err
	}
	r.gatherDates(t)
	times, _, err := r.readTimes(t)
	if err != nil {
		return err
	}
	numbers, err := r.readNumbers(t)
	if err != nil {
		return err
	}
	var notes lineSet
	for i, line := range t.lines {
		id := times.ids[i]
		if t.lone(i) && times.faults[id] != "" {
			notes.add(int(line))
			continue
		}
		row := SeriesRow{Line: int(line), Time: times.parsed[id].time}
		if fault := cmp.Or(t.broken[i], times.faults[id]); fault != "" {
			row.Faults = []string{strings.TrimSuffix(fault, "; if empty cells repeat the one above, use --fill-down")}
		}
		for _, n := range numbers[roleCovariate] {
			row.addNumber(n, i, chosen.Zeros[n.place])
		}
		for _, place := range chosen.Texts {
			row.Texts = append(row.Texts, unguard(r.present(t.columns[place].cell(i))))
		}
		s.Rows = append(s.Rows, row)
	}
	r.noteLines(notes, "skipped %s with a single cell and no date")
	s.Notices = r.notices
	return nil
}

func (row *SeriesRow) addNumber(n *numbers, i int, zero string) {
	value := n.at(i)
	_, bad := n.faults[n.ids[i]]
	switch {
	case bad && strings.EqualFold(n.cell(i), zero):
		value = 0
	case bad:
		row.Faults = append(row.Faults, n.fault(n.cell(i), "is not a number"))
	}
	row.Numbers = append(row.Numbers, value)
}

// loadSeries reads the rest of a grid into the chosen columns and those of the date.
func (r *reader) loadSeries(g *grid, chosen SeriesColumns) (*table, error) {
	l := &layout{roles: map[role][]*column{}}
	for place, header := range g.header.cells {
		l.columns = append(l.columns, &column{header: header, place: place})
	}
	for _, place := range chosen.Numbers {
		l.give(roleCovariate, l.columns[place])
	}
	for _, place := range chosen.Texts {
		l.give(roleSite, l.columns[place])
	}
	if !l.findSeriesDate() {
		return nil, fmt.Errorf("line %d: there is no column of dates, nor of years with months and days; %s", g.header.line, l.headers())
	}
	t := &table{layout: l, separator: g.separator, from1904: g.from1904, first: &column{}, broken: map[int]string{}}
	t.first.keep()
	in := loader{table: t, header: g.header}
	for _, c := range l.columns {
		if c.taken {
			c.keep()
			in.kept = append(in.kept, c)
			in.lastNeeded = c.place
		}
	}
	for len(t.lines)*len(in.kept) <= maxValues {
		next, err := g.source.next()
		if errors.Is(err, io.EOF) {
			r.noteLines(in.short, "took the cells lacking at the end of %s as empty")
			return t, nil
		}
		if err != nil {
			return nil, err
		}
		in.add(&next)
	}
	return nil, errTooManyValues
}

// findSeriesDate gives their roles to the columns that date a row, and reports
// whether there are enough.
func (l *layout) findSeriesDate() bool {
	best := map[role]*column{}
	for _, c := range l.free(func(*column) bool { return true }) {
		c.meaning = meaningOf(c.header)
		switch w := words(c.header); {
		case slices.Equal(w, []string{"dy"}): // NASA POWER's day of the month.
			c.role = roleDay
		case c.role == "" && anyIn(w, dateWords):
			c.meaning = meaning{roleTime, rankWords}
		}
		if best[c.role] == nil || c.rank < best[c.role].rank {
			best[c.role] = c
		}
	}
	for _, roles := range [][]role{{roleTime}, {roleYear, roleMonth, roleDay}, {roleYear, roleDayOfYear}} {
		if !slices.ContainsFunc(roles, func(r role) bool { return best[r] == nil }) {
			for _, role := range roles {
				l.give(role, best[role])
			}
			return true
		}
	}
	if best[roleDay] != nil && best[roleYear] == nil && best[roleMonth] == nil {
		l.give(roleTime, best[roleDay]) // A column headed "day" that holds whole dates.
		return true
	}
	return false
}
