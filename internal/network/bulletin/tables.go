package bulletin

import (
	"fmt"
	"math"
	"slices"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/online"
)

// Table is one species' recent and coming catches at the sites that share a unit.
type Table struct {
	Species string
	// Note gives the unit, and the threshold if all rows have the same.
	Note string
	// Recent and Coming head the columns of periods.
	Recent, Coming []string
	// Thresholds says that the rows give their own, and Dated that any has a date.
	Thresholds, Dated bool
	Rows              []Row
}

// Width returns the number of columns.
func (t Table) Width() int {
	width := 1 + len(t.Recent) + len(t.Coming)
	if t.Thresholds {
		width++
	}
	if t.Dated {
		width++
	}
	return width
}

// Row is a site in a [Table].
type Row struct {
	Site, Threshold string
	Recent, Coming  []Cell
	// Next is the next date to come.
	Next string
}

// Cell is a catch, counted or expected.
type Cell struct {
	Text string
	// Range is that of an expected catch, and Chance that of its being over the threshold.
	Range, Chance string
	// Over says that the catch is over the threshold, or likely to be.
	Over bool
}

const notCounted = "–"

func (e *edition) addTables(b *Bulletin, species [][]*pest) {
	recent, coming := e.columns(slices.Concat(species...))
	room, left := maxRows, 0
	for _, pests := range species {
		pests = slices.DeleteFunc(slices.Clone(pests), func(p *pest) bool {
			return !slices.ContainsFunc(recent, func(period int) bool { return p.catchIn(period) != nil }) &&
				!slices.ContainsFunc(coming, p.expects)
		})
		for len(pests) > 0 {
			unit := pests[0].unit.Name
			alike := slices.DeleteFunc(slices.Clone(pests), func(p *pest) bool { return p.unit.Name != unit })
			pests = slices.DeleteFunc(pests, func(p *pest) bool { return p.unit.Name == unit })
			if len(b.Tables) == maxTables || len(alike) > room {
				left++
				continue
			}
			room -= len(alike)
			b.Tables = append(b.Tables, e.table(alike, recent, coming))
		}
	}
	if left > 0 {
		b.Summary = append(b.Summary, fmt.Sprintf("Left out for room: the catches of %s, those with the fewest warnings.", plain.Count(left, "more pest")))
	}
	b.Key = e.key(b)
}

func (p *pest) expects(period int) bool {
	_, expected := p.coming[period]
	return expected
}

// columns returns the periods to show. The present one is among the recent if any
// site has counted it, and among the coming if any of those that count has not.
func (e *edition) columns(pests []*pest) (recent, coming []int) {
	last, first := e.present-1, e.present
	if slices.ContainsFunc(pests, func(p *pest) bool { return p.catchIn(e.present) != nil }) {
		last++
		if !slices.ContainsFunc(pests, func(p *pest) bool { return e.latest(p) != nil && p.expects(e.present) }) {
			first++
		}
	}
	for period := last - recentPeriods + 1; period <= last; period++ {
		recent = append(recent, period)
	}
	end := max(e.periodOf(e.today+13), e.periodOf(e.firstDay(first)+13))
	end = min(end, first+e.network.Config.Leads-1)
	// Of many short periods, the first, the middle and the last stand for the rest.
	return recent, slices.Compact([]int{first, (first + end) / 2, end})
}

func (e *edition) table(pests []*pest, recent, coming []int) Table {
	t := Table{Species: pests[0].species, Note: "catch " + pests[0].unit.Name}
	t.Thresholds = slices.ContainsFunc(pests, func(p *pest) bool { return thresholdName(p) != thresholdName(pests[0]) })
	if !t.Thresholds && pests[0].threshold != nil {
		t.Note += "; threshold: " + thresholdFigure(pests[0])
	}
	for _, period := range recent {
		t.Recent = append(t.Recent, e.heading(period))
	}
	for _, period := range coming {
		t.Coming = append(t.Coming, e.heading(period))
	}
	for _, p := range pests {
		row := Row{Site: p.site, Threshold: thresholdFigure(p), Next: e.nextDate(p)}
		for _, period := range recent {
			row.Recent = append(row.Recent, countedCell(p, period))
		}
		for _, period := range coming {
			row.Coming = append(row.Coming, expectedCell(p, period))
		}
		t.Dated = t.Dated || row.Next != ""
		t.Rows = append(t.Rows, row)
	}
	return t
}

func countedCell(p *pest, period int) Cell {
	c := p.catchIn(period)
	if c == nil {
		return Cell{Text: notCounted}
	}
	cell := Cell{Text: p.unit.Number(c.rate), Over: c.over}
	if c.first {
		cell.Text = "*" + cell.Text
	}
	return cell
}

func expectedCell(p *pest, period int) Cell {
	prediction, expected := p.coming[period]
	switch {
	case p.catchIn(period) != nil:
		return Cell{Range: "counted"}
	case !expected:
		return Cell{Range: "no forecast"}
	}
	// No figure is finer than one insect in a trap.
	grain := math.Pow(10, math.Floor(math.Log10(p.unit.Convert(p.insect))+0.01))
	figure := func(rate float64) string { return plain.Rate(math.Round(p.unit.Convert(rate)/grain) * grain) }
	interval := likelyInterval(prediction.Intervals)
	cell := Cell{Text: figure(prediction.Median)}
	if lower, upper := figure(interval.Lower), figure(interval.Upper); lower != upper {
		cell.Range = "(" + lower + "–" + upper + ")"
	}
	if chance := prediction.Exceedance; chance != nil && *chance >= 0.1 {
		cell.Chance, cell.Over = plain.Chance(*chance), *chance >= 0.5
	}
	return cell
}

// likelyInterval returns the one nearest to 80%.
func likelyInterval(intervals []online.Interval) (likely online.Interval) {
	for _, interval := range intervals {
		if math.Abs(interval.Level-0.8) < math.Abs(likely.Level-0.8) {
			likely = interval
		}
	}
	return likely
}

func (e *edition) key(b *Bulletin) string {
	if len(b.Tables) == 0 {
		return "No catches to show: the traps have not been counted lately, and none is usually out in the next two weeks."
	}
	var levels []online.Interval
	for _, level := range e.network.Config.Levels {
		levels = append(levels, online.Interval{Level: level})
	}
	return fmt.Sprintf("Catches are for one trap, and each %s is dated by its start. * First catch of the season. %s Not counted. ▲ Over the threshold, or likely to be. "+
		"An expected catch falls within its brackets about %.4g times in 100. A percentage is the chance of being over the threshold, where that is 10%% or more.",
		e.stepName(), notCounted, 100*likelyInterval(levels).Level)
}
