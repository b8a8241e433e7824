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

// Write prints sites in the clean form: CSV with the header
// time,site,trap,species,count,effort and a further column for each covariate.
// A null is an empty cell, and a visit that lists no species is a count of 0
// with no species. [Read] gives back the same counts.
func Write(w io.Writer, sites []Site) error {
	covariates := covariateNames(sites)
	out, cells := csv.NewWriter(w), guarded{}
	row := slices.Clone(cleanHeader)
	for _, name := range covariates {
		row = append(row, guard(name))
	}
	_ = out.Write(row) // The writer keeps its first error for the end.
	for _, site := range sites {
		name := cells.of(cmp.Or(site.Name, site.ID))
		for i := range site.Records {
			if t := site.Records[i].Time; i == 0 || t != site.Records[i-1].Time {
				row[0], row[1] = t.String(), name
			}
			writeRecord(out, cells, row, &site.Records[i], covariates)
		}
	}
	out.Flush()
	return out.Error()
}

// guarded remembers each name's cell.
type guarded map[string]string

func (g guarded) of(name string) string {
	cell, known := g[name]
	if !known {
		cell = guard(name)
		g[name] = cell
	}
	return cell
}

// writeRecord writes a row for each count, the first with the covariates. The
// row comes with its time and site.
func writeRecord(out *csv.Writer, cells guarded, row []string, r *ingest.Record, covariates []string) {
	clear(row[2:])
	row[2] = cells.of(r.Trap)
	if r.Counts != nil {
		row[4], row[5] = "0", formatNumber(r.Effort)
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
		row[3], row[4] = cells.of(v.Name), formatNumber(v.Value)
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
	switch size := math.Abs(x); {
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
