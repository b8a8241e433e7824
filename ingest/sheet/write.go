package sheet

import (
	"cmp"
	"encoding/csv"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/forecastd/forecastd/ingest"
)

var cleanHeader = []string{"time", "site", "trap", "species", "count", "effort"}

// The places of the columns in cleanHeader.
const (
	timeColumn = iota
	siteColumn
	trapColumn
	speciesColumn
	countColumn
	effortColumn
)

// Write prints sites in the clean form: CSV with the header
// time,site,trap,species,count,effort and a further column for each covariate.
// A null is an empty cell, and a visit that lists no species is a count of 0
// with no species. [Read] gives back the same counts.
func Write(w io.Writer, sites []Site) error {
	covariates := covariateNames(sites)
	out := csv.NewWriter(w)
	cells := cellCache{}
	row := slices.Clone(cleanHeader)
	for _, name := range covariates {
		row = append(row, guard(name))
	}
	_ = out.Write(row) // The writer keeps its first error for the end.
	for _, site := range sites {
		name := cells.of(cmp.Or(site.Name, site.ID))
		for i := range site.Records {
			t := site.Records[i].Time
			if i == 0 || t != site.Records[i-1].Time {
				row[timeColumn] = t.String()
				row[siteColumn] = name
			}
			writeRecord(out, cells, row, &site.Records[i], covariates)
		}
	}
	out.Flush()
	return out.Error()
}

// cellCache remembers each name's cell. Guarding every name afresh would add
// half to the CPU time of `forecastd tidy`.
type cellCache map[string]string

func (c cellCache) of(name string) string {
	cell, known := c[name]
	if !known {
		cell = guard(name)
		c[name] = cell
	}
	return cell
}

// writeRecord writes a row for each count, the first with the covariates. The
// row comes with its time and site.
func writeRecord(out *csv.Writer, cells cellCache, row []string, r *ingest.Record, covariates []string) {
	clear(row[trapColumn:])
	row[trapColumn] = cells.of(r.Trap)
	if r.Counts != nil {
		row[countColumn] = "0"
		row[effortColumn] = formatNumber(r.Effort)
	}
	extra := row[len(cleanHeader):]
	for _, v := range r.Covariates {
		at, _ := slices.BinarySearch(covariates, v.Name)
		extra[at] = formatNumber(v.Value)
	}
	if len(r.Counts) == 0 {
		_ = out.Write(row)
	}
	for _, v := range r.Counts {
		row[speciesColumn] = cells.of(v.Name)
		row[countColumn] = formatNumber(v.Value)
		_ = out.Write(row)
		clear(extra)
	}
}

func covariateNames(sites []Site) []string {
	names := map[string]bool{}
	for _, site := range sites {
		for i := range site.Records {
			for _, v := range site.Records[i].Covariates {
				names[v.Name] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(names))
}

// formatNumber returns the shortest text that reads back as x.
func formatNumber(x float64) string {
	size := math.Abs(x)
	switch {
	case math.IsNaN(x):
		return ""
	case size == 0:
		return "0"
	case size < 1e-6 || size >= 1e15:
		return strconv.FormatFloat(x, 'e', -1, 64)
	case x == math.Trunc(x):
		return strconv.FormatInt(int64(x), 10)
	default:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
}
