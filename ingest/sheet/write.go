package sheet

import (
	"encoding/csv"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/plain"
)

var cleanHeader = []string{"time", "site", "trap", "species", "count", "effort"}

// Write prints sites in the clean form: CSV with the header
// time,site,trap,species,count,effort and a further column for each covariate.
// A null is written as NA.
func Write(w io.Writer, sites []Site) error {
	covariates := covariateNames(sites)
	out := csv.NewWriter(w)
	row := slices.Clone(cleanHeader)
	for _, name := range covariates {
		row = append(row, plain.Cell(name))
	}
	_ = out.Write(row) // The writer keeps its first error for the end.
	for _, site := range sites {
		name := site.Name
		if name == "" {
			name = site.ID
		}
		for i := range site.Records {
			writeRecord(out, row, name, &site.Records[i], covariates)
		}
	}
	out.Flush()
	return out.Error()
}

// writeRecord writes a row for each count, the first with the covariates.
func writeRecord(out *csv.Writer, row []string, site string, r *ingest.Record, covariates []string) {
	clear(row)
	row[0], row[1], row[2] = r.Time.String(), plain.Cell(site), plain.Cell(r.Trap)
	if r.Counts != nil {
		row[5] = formatNumber(r.Effort)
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
		row[3], row[4] = plain.Cell(v.Name), formatNumber(v.Value)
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
		return "NA"
	case size == 0:
		return "0"
	case size < 1e-6 || size >= 1e15:
		return strconv.FormatFloat(x, 'e', -1, 64)
	default:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
}
