package sheet

import (
	"errors"
	"io"
	"slices"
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
			n++
			if n == 1 {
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
	// title is the text above the header, and tab the worksheet's name.
	title, tab string
	// tiers and headerLines are set if the header is made of two rows.
	tiers       []tiers
	headerLines string
	// score says how much the header looks like one.
	score int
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
	scoreOfRole = 2 * maxColumns
)

func (r *reader) newGrid(src source) (*grid, error) {
	var head []row
	for len(head) < sampleRows {
		next, err := src.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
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
	at, score := findHeader(head, r.askedRoles())
	g := &grid{source: src, header: head[at], sample: head[at+1:], score: score}
	for _, title := range r.joinTiers(g, head[:at]) {
		g.titles.add(title.line)
		g.title += strings.Join(title.cells, " ") + " "
	}
	return g, nil
}

// findHeader returns the row above the data that names the most roles. If none
// names any, it is the row above the first with a date and a number.
func findHeader(head []row, asked map[string]role) (at, best int) {
	// A row well down is probably data, and shows how many cells a row fills.
	_, usual := head[len(head)*2/3].filled()
	head = head[:min(len(head), headerRows)]
	for i := range head {
		score, isData := headerScore(&head[i], asked)
		// Rows such as "Year,2015" above a wider table are neither header nor data.
		if _, n := head[i].filled(); n <= 2 && usual > 2 && score < 2*scoreOfRole {
			continue
		}
		if isData && best >= scoreOfRole {
			break
		}
		if score > best && !isData {
			best, at = score, i
		}
	}
	first := slices.IndexFunc(head, isDatedCount)
	if best < scoreOfRole && first >= 0 {
		at = max(first-1, 0)
		return at, len(head[at].cells)
	}
	return at, best
}

func isDatedCount(r row) bool {
	return slices.ContainsFunc(r.cells, isDate) && slices.ContainsFunc(r.cells, isNumber)
}

// headerScore scores a row by the roles that its cells name, then by how many
// are filled. A row of data has one or two dates and a number.
func headerScore(candidate *row, asked map[string]role) (score int, isData bool) {
	var (
		roles          = map[role]bool{}
		dates, numbers int
	)
	for at, cell := range candidate.cells {
		if cell == "" {
			continue
		}
		score++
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
	if score < 2 {
		return score, false
	}
	if dates > 2 && numbers == 0 {
		roles[roleTime] = true // The header of a sheet with a column for each date.
	}
	timed := roles[roleTime] || roles[roleYear] || roles[roleWeek]
	first, _ := candidate.filled()
	// A row of data may hold a word that names a role, as a trap called Orchard does.
	datedOrTotal := dates > 0 && score > 2 || isSummary(first)
	isData = numbers > 0 && (len(roles) == 0 || !timed && datedOrTotal)
	return score + len(roles)*scoreOfRole, isData
}

// introduces reports whether a cell is the "Site:" of a title's "Site:,North",
// and not one of a row of headers that all end so.
func introduces(candidate *row, at int) bool {
	next := candidate.cell(at + 1)
	return strings.HasSuffix(candidate.cell(at), ":") && next != "" && !strings.HasSuffix(next, ":")
}
