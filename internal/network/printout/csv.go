package printout

import (
	"cmp"
	"encoding/csv"
	"io"
	"math"
	"strconv"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/online"
)

// ForecastTable writes forecasts as CSV, with a row for each site, species and lead.
type ForecastTable struct {
	out    *csv.Writer
	headed bool
}

// NewForecastTable returns a table whose header comes with its first forecast.
func NewForecastTable(w io.Writer) *ForecastTable { return &ForecastTable{out: csv.NewWriter(w)} }

// Add writes a forecast's rows. All forecasts must have the same levels.
func (t *ForecastTable) Add(f *online.Forecast) error {
	units := map[string]string{}
	for _, observed := range f.Observed {
		units[observed.Species] = observed.Unit
	}
	var rows [][]string
	for _, p := range f.Forecasts {
		if !t.headed {
			rows, t.headed = append(rows, forecastHeader(p.Intervals)), true
		}
		var exceedance string
		if p.Exceedance != nil {
			exceedance = Figure(*p.Exceedance)
		}
		row := []string{plain.Cell(cmp.Or(f.Name, f.Site)), f.Origin, plain.Cell(p.Species), strconv.Itoa(p.Lead), p.Start, Figure(p.Median), Figure(p.Mean), exceedance}
		for _, interval := range p.Intervals {
			row = append(row, Figure(interval.Lower), Figure(interval.Upper))
		}
		rows = append(rows, append(row, cmp.Or(units[p.Species], f.Unit), strconv.FormatBool(!p.OutOfSeason())))
	}
	return t.out.WriteAll(rows)
}

// End gives a table with no rows its header, for intervals at the given levels.
func (t *ForecastTable) End(levels []float64) error {
	if t.headed {
		return nil
	}
	var intervals []online.Interval
	for _, level := range levels {
		intervals = append(intervals, online.Interval{Level: level})
	}
	return t.out.WriteAll([][]string{forecastHeader(intervals)})
}

func forecastHeader(intervals []online.Interval) []string {
	header := []string{"site", "origin", "species", "lead", "start", "median", "mean", "exceedance"}
	for _, interval := range intervals {
		level := strconv.FormatFloat(100*interval.Level, 'g', 6, 64)
		header = append(header, "lower_"+level, "upper_"+level)
	}
	return append(header, "unit", "in_season")
}

// Figure writes a number in full, with an exponent only if it is tiny or huge.
func Figure(x float64) string {
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e15) {
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}
