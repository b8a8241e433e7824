package sheet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// filter is what --where asks of one column: any of some values, and none of others.
type filter struct {
	*column
	wanted, unwanted []string
}

// findFilters applies --where to the layout.
func (r *reader) findFilters(l *layout) error {
	for _, test := range r.cfg.Sheet.Where {
		header, value, _ := strings.Cut(test, "=")
		header, negated := strings.CutSuffix(header, "!")
		columns, err := l.named(strings.TrimSpace(header))
		if err != nil {
			return fmt.Errorf("--where: %w", err)
		}
		if len(columns) > 1 {
			return fmt.Errorf("--where: %s names the columns %s; give one", quote(header), labels(columns))
		}
		c := columns[0]
		if !c.filters {
			c.filters = true
			l.filters = append(l.filters, &filter{column: c})
		}
		f := l.filters[slices.IndexFunc(l.filters, func(f *filter) bool { return f.column == c })]
		if negated {
			f.unwanted = append(f.unwanted, value)
		} else {
			f.wanted = append(f.wanted, value)
		}
	}
	return nil
}

// passes tests each of the column's distinct values.
func (f *filter) passes() []bool {
	wanted, unwanted := patternOf(f.wanted...), patternOf(f.unwanted...)
	return f.where(func(cell string) bool {
		key := nameKey(cell)
		return (f.wanted == nil || wanted(key)) && !unwanted(key)
	})
}

// applyFilters drops the rows that --where does not keep. A test of sex or stage
// picks from a catch, and leaves the visit: a trap that held only males was
// still looked into, and one that held nothing has no sex to match.
func (r *reader) applyFilters(t *table) error {
	if len(t.filters) == 0 {
		return nil
	}
	dropped := make([]bool, len(t.lines))
	passedOver := make([]bool, len(t.lines))
	for _, f := range t.filters {
		passes := f.passes()
		if !slices.ContainsFunc(f.ids, func(id int32) bool { return passes[id] }) {
			values := slices.Sorted(slices.Values(f.values[1:]))
			for i, value := range values {
				values[i] = quote(value)
			}
			return fmt.Errorf("--where keeps no row; column %s has %s", f.label(), cmp.Or(list(values), "nothing"))
		}
		ofCatch := t.wide == "" && (tellsSexOrStage(f.column) || slices.Contains(t.roles[roleSpecies], f.column))
		for row, id := range f.ids {
			dropped[row] = dropped[row] || !passes[id] && !ofCatch
			passedOver[row] = passedOver[row] || !passes[id]
		}
	}
	kept := 0
	for row := range t.facts {
		t.facts[row].passedOver = passedOver[row]
		if !passedOver[row] {
			kept++
		}
	}
	if kept == 0 {
		return fmt.Errorf("--where keeps no row, as none passes all %d tests", len(r.cfg.Sheet.Where))
	}
	r.notef("--where keeps %d of %d rows", kept, len(t.lines))
	t.dropRows(func(row int) bool { return dropped[row] })
	return nil
}

// tellsSexOrStage reports whether a column parts one catch by sex, stage or state.
func tellsSexOrStage(c *column) bool {
	return anyIn(words(c.header), sexHeaderWords) || c.mostly(func(cell string) bool { return len(cell) > 1 && isSexOrStage(cell) })
}

func isSexOrStage(text string) bool {
	return text == "♂" || text == "♀" || every(words(text), func(word string) bool { return sexWords[word] })
}
