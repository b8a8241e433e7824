package sheet

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"
)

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

// hasNoEffort reports whether a row says that its trap did not run.
func (rs *rows) hasNoEffort(row int) bool {
	if _, given := rs.effort(row); given && len(rs.efforts) == 0 {
		return false
	}
	isZero := func(n *numbers) bool { return math.IsNaN(n.at(row)) && numberIn(n.cell(row)) == 0 }
	if slices.ContainsFunc(rs.efforts, isZero) {
		return true
	}
	_, given := rs.effort(row)
	days, dated := rs.days(row)
	return !given && dated && days == 0
}

// assumeEfforts finds an effort for each of the rows that lack one: that of another
// row of its visit, or else the median of its trap, of its site or of the sheet.
func (rs *rows) assumeEfforts(lacking []int32, visits []visit) {
	type scope struct {
		site, trap int32
		unix       int64
	}
	const anyTrap, anyTime = -1, math.MinInt64
	scopesOf := func(row int) []scope {
		site, trap := rs.site.at(row), rs.trap.at(row)
		scopes := []scope{{site, trap, anyTime}, {site, anyTrap, anyTime}, {noName - 1, anyTrap, anyTime}}
		if rs.table.wide == "dates" {
			return scopes
		}
		return append([]scope{{site, trap, rs.stops.parsed[rs.stops.ids[row]].unix}}, scopes...)
	}
	efforts := map[scope][]float64{}
	for _, row := range lacking {
		for _, s := range scopesOf(int(row)) {
			efforts[s] = nil
		}
	}
	for _, v := range visits {
		effort, given := rs.effort(int(v.row))
		if !given || v.part > 0 {
			continue
		}
		for _, s := range scopesOf(int(v.row)) {
			if known, wanted := efforts[s]; wanted {
				efforts[s] = append(known, effort)
			}
		}
	}
	for _, known := range efforts {
		slices.Sort(known)
	}
	rs.assumed = make(map[int32]float64, len(lacking))
	for _, row := range lacking {
		for _, s := range scopesOf(int(row)) {
			if known := efforts[s]; len(known) > 0 {
				rs.assumed[row] = cmp.Or(rs.assumed[row], known[len(known)/2])
			}
		}
	}
}

var (
	effortWithUnit = regexp.MustCompile(`^(?i)(\d+(?:\.\d+)?) ?(?:trap[- _]?)?(d|days?|nights?|h|hrs?|hours?|weeks?)$`)
	daysInUnit     = map[byte]float64{'d': 1, 'n': 1, 'h': 1.0 / 24, 'w': 7}
)

// inDays returns an effort such as "3 trap nights" or "12 h" as a number of days,
// and any other cell as it is.
func inDays(cell string) string {
	m := effortWithUnit.FindStringSubmatch(cell)
	if m == nil {
		return cell
	}
	days := formatNumber(parseNumber(m[1], '.') * daysInUnit[strings.ToLower(m[2])[0]])
	if strings.Contains(days, ".") {
		days += storedNumber
	}
	return days
}
