package sheet

import (
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
)

// row is one row of a sheet, its cells trimmed.
type row struct {
	line  int
	cells []string
	// unclosed is the number, from 1, of a cell whose quote never closes.
	unclosed int
	// spans is set if a quoted cell runs over a line end.
	spans bool
}

func (r *row) cell(column int) string {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

// filled returns the first cell that holds anything, and how many do.
func (r *row) filled() (first string, n int) {
	for _, cell := range r.cells {
		if cell != "" {
			if n++; n == 1 {
				first = cell
			}
		}
	}
	return first, n
}

// source yields rows until io.EOF. A row's cells hold until the next call.
type source interface{ next() (row, error) }

// grid is a source whose header has been found.
type grid struct {
	source source
	header row
	// sample holds the first rows below the header; source has the rest.
	sample []row
	titles lineSet
	// merit says how much the header looks like one.
	merit int
	// separator is zero for a worksheet.
	separator byte
	from1904  bool
}

const (
	// headerRows is how far down the header may be, and sampleRows how many
	// rows are seen before columns get their roles. Blank rows do not count.
	headerRows = 60
	sampleRows = 300
	// One role outweighs any number of other cells.
	meritOfRole = 2 * maxColumns
)

func (r *reader) newGrid(src source) (*grid, error) {
	var head []row
	for len(head) < sampleRows {
		next, err := src.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if _, n := next.filled(); n > 0 {
			// These rows outlive the file's text, and must not hold on to it.
			next.cells = slices.Clone(next.cells)
			for i, cell := range next.cells {
				next.cells[i] = strings.Clone(cell)
			}
			head = append(head, next)
		}
	}
	if len(head) == 0 {
		return nil, errEmpty
	}
	g, at := &grid{source: src}, 0
	asked := r.askedRoles()
	_, usual := head[len(head)*2/3].filled()
	for i := range head[:min(len(head), headerRows)] {
		merit, isData := headerMerit(&head[i], asked)
		// Rows such as "Year,2015" above a wider table are neither header nor data.
		if _, n := head[i].filled(); n <= 2 && usual > 2 && merit < 2*meritOfRole {
			continue
		}
		if isData && g.merit >= meritOfRole {
			break
		}
		if merit > g.merit && !isData {
			g.merit, at = merit, i
		}
	}
	for _, title := range head[:at] {
		g.titles.add(title.line)
	}
	g.header, g.sample = head[at], head[at+1:]
	return g, nil
}

// headerMerit scores a row by the roles that its cells name, then by how many
// are filled. A row of data has one or two dates and a number.
func headerMerit(candidate *row, asked map[string]role) (merit int, isData bool) {
	var (
		roles          = map[role]bool{}
		dates, numbers int
	)
	for at, cell := range candidate.cells {
		if cell == "" {
			continue
		}
		merit++
		if role, ok := asked[nameKey(cell)]; ok {
			roles[role] = true
		} else if isNumber(cell) {
			numbers++
		} else if isDate(cell) {
			dates++
		} else if m := meaningOf(cell); m.role != "" && !introduces(candidate, at) {
			roles[m.role] = true
		}
	}
	if merit < 2 {
		return merit, false
	}
	if dates > 2 && numbers == 0 {
		roles[roleTime] = true
	}
	timed := roles[roleTime] || roles[roleYear] || roles[roleWeek]
	return merit + len(roles)*meritOfRole, dates > 0 && numbers > 0 && !timed && merit > 2 || numbers > 0 && len(roles) == 0
}

// introduces reports whether a cell is the "Site:" of a title's "Site:,North",
// and not one of a row of headers that all end so.
func introduces(candidate *row, at int) bool {
	next := candidate.cell(at + 1)
	return strings.HasSuffix(candidate.cells[at], ":") && next != "" && !strings.HasSuffix(next, ":")
}

// askedRoles indexes the roles that --column gives, by header.
func (r *reader) askedRoles() map[string]role {
	asked := map[string]role{}
	for _, entry := range r.cfg.Sheet.Columns {
		role, header := splitColumn(entry)
		asked[nameKey(header)] = role
	}
	return asked
}

func splitColumn(entry string) (role, string) {
	name, header, _ := strings.Cut(entry, "=")
	return role(strings.ToLower(strings.TrimSpace(name))), strings.TrimSpace(header)
}

// maxIndexed is the number of values after which a column that hardly ever
// repeats one stops looking for repeats.
const maxIndexed = 1 << 16

// column holds the cells under one header. A field sheet repeats few values
// many times, so each is kept, and later parsed, once.
type column struct {
	header string
	place  int
	meaning
	// sample holds the cells of the first rows that are not missing.
	sample []string
	// taken is set once the column has a role or --ignore names it.
	taken bool
	// filled says whether any row has anything here.
	filled bool

	// values[ids[row]] is a row's cell; values[0] is the empty one.
	values []string
	ids    []int32
	index  map[string]int32
	last   int32
}

// label names the column in a message.
func (c *column) label() string {
	if c.header == "" {
		return "#" + strconv.Itoa(c.place+1)
	}
	return quote(c.header)
}

func labels(columns []*column) string {
	all := make([]string, len(columns))
	for i, c := range columns {
		all[i] = c.label()
	}
	return list(all)
}

// fault says what is wrong with one of the column's cells.
func (c *column) fault(cell, reason string) string {
	return "column " + c.label() + ": " + quote(cell) + " " + reason
}

func (c *column) cell(row int) string { return c.values[c.ids[row]] }

// keep makes the column store its cells.
func (c *column) keep() {
	c.values, c.index = []string{""}, map[string]int32{}
}

func (c *column) add(cell string) {
	if cell == "" {
		c.last = 0
	} else if cell != c.values[c.last] {
		var known bool
		if c.last, known = c.index[cell]; !known {
			// The clone lets go of the file's text.
			cell = strings.Clone(cell)
			c.last, c.values = int32(len(c.values)), append(c.values, cell)
			if len(c.values) > maxIndexed && 10*len(c.values) > 9*len(c.ids) {
				c.index = nil
			} else if c.index != nil {
				c.index[cell] = c.last
			}
		}
	}
	c.ids = append(c.ids, c.last)
}

// mostly reports whether over half of the column's sample passes a test.
func (c *column) mostly(test func(string) bool) bool {
	passed := 0
	for _, cell := range c.sample {
		if test(cell) {
			passed++
		}
	}
	return 2*passed > len(c.sample)
}

// most returns the greatest of the sample's weeks or days.
func (c *column) most() (most int) {
	for _, cell := range c.sample {
		n, _ := datePart(roleWeek, cell)
		most = max(most, n)
	}
	return most
}

// joined returns a column whose cells are those of several, with separator between.
func joined(columns []*column, separator string, part func(string) string) *column {
	out := &column{place: columns[0].place}
	out.keep()
	parts, headers := make([][]string, len(columns)), make([]string, len(columns))
	for i, c := range columns {
		headers[i] = c.header
		for _, value := range c.values {
			parts[i] = append(parts[i], part(value))
		}
	}
	out.header = strings.Join(headers, " + ")
	cells := make([]string, len(columns))
	for row := range columns[0].ids {
		for i, c := range columns {
			cells[i] = parts[i][c.ids[row]]
		}
		if slices.Max(cells) == "" {
			out.add("")
		} else {
			out.add(strings.Join(cells, separator))
		}
	}
	return out
}
