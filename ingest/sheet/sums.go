package sheet

import (
	"fmt"
	"math"
	"slices"
)

// withoutSum returns a wide sheet's columns of counts but for one that adds up the
// rest, whatever its header.
func (l *layout) withoutSum(counts []*column) []*column {
	fits := make([]int, len(counts))
	telling := 0 // The rows with a catch in three columns.
	values := make([]float64, len(counts))
	for i := range l.sample {
		sum, caught := 0.0, 0
		for j, c := range counts {
			values[j] = numberIn(c.in(&l.sample[i]))
			if values[j] > 0 {
				sum += values[j]
				caught++
			}
		}
		if caught < 3 {
			continue
		}
		telling++
		if at := slices.Index(values, sum/2); at >= 0 {
			fits[at]++
		}
	}
	// People's totals have a slip now and then.
	at := slices.IndexFunc(fits, func(n int) bool { return n >= 3 && 10*n >= 9*telling })
	if at < 0 {
		return counts
	}
	counts[at].noCount = "adds up the others"
	return slices.Delete(counts, at, at+1)
}

// findSumRows returns a fault if a site, trap, species or sex of a long sheet is the
// sum of the others, as Statewide or Total mosquitoes may be.
func (rs *rows) findSumRows(visits []visit) string {
	t := rs.table
	if !slices.Contains([]string{"", "species"}, t.wide) {
		return ""
	}
	columns := slices.Concat(t.columnsOf(roleSite, roleTrap), t.sexes)
	if rs.chosenSpecies == nil {
		columns = append(columns, t.roles[roleSpecies]...)
	}
	for _, c := range columns {
		if id := rs.sumOfOthers(c, visits); id > 0 {
			return fmt.Sprintf("the counts of %s in column %s are the sum of the others on every date; leave them out with --where %s",
				quote(c.values[id]), c.label(), quote(c.header+"!="+c.values[id]))
		}
	}
	return ""
}

// sumOfOthers returns the id of the value whose rows hold half of each date's catch,
// on three dates or more and beside two other values or more; or else 0.
func (rs *rows) sumOfOthers(c *column, visits []visit) int32 {
	totals := make([]float64, len(c.values))
	all := 0.0
	for _, v := range visits {
		catch := rs.catch(int(v.row))
		totals[c.ids[v.row]] += catch
		all += catch
	}
	id := int32(slices.Index(totals, all/2))
	if id <= 0 || len(slices.DeleteFunc(totals, func(total float64) bool { return total == 0 })) < 3 {
		return 0
	}
	// excess is, by time, the value's catch less that of the others.
	excess := map[int64]float64{}
	for _, v := range visits {
		switch catch := rs.catch(int(v.row)); {
		case catch == 0:
		case c.ids[v.row] == id:
			excess[v.unix] += catch
		default:
			excess[v.unix] -= catch
		}
	}
	for _, x := range excess {
		if x != 0 {
			return 0
		}
	}
	// A few insects may well fall out so by chance.
	if len(excess) < 3 || all < 40 {
		return 0
	}
	return id
}

// catch returns the sum of a row's counts, or 0 if --where passes over them.
func (rs *rows) catch(row int) float64 {
	sum := 0.0
	for _, n := range rs.counts {
		if x := n.at(row); !math.IsNaN(x) && !rs.table.facts[row].passedOver {
			sum += x
		}
	}
	return sum
}
