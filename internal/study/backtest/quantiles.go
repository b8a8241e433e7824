package backtest

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/online"
)

// quantileHeader names the columns of a hubverse model output file.
const quantileHeader = "reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value\n"

// probabilities returns those of the median and the intervals' bounds, ascending.
// Rounding makes (1 − 0.95)/2 print as 0.025.
func probabilities(levels []float64) []float64 {
	middle := len(levels)
	all := make([]float64, 2*middle+1)
	all[middle] = 0.5
	for i, level := range levels {
		all[middle-1-i] = math.Round((1-level)/2*1e12) / 1e12
		all[middle+1+i] = math.Round((1+level)/2*1e12) / 1e12
	}
	return all
}

// quantile returns a prediction's rate at element k of [probabilities].
func quantile(p *online.Prediction, k int) float64 {
	middle := len(p.Intervals)
	switch {
	case k < middle:
		return p.Intervals[middle-1-k].Lower
	case k > middle:
		return p.Intervals[k-middle-1].Upper
	}
	return p.Median
}

// appendQuantiles adds a row for each quantile of each prediction.
func (s *siteRun) appendQuantiles(period int, predictions []online.Prediction) {
	origin := s.firstDay(period).String()
	location := field(cmp.Or(s.site.Name, s.site.ID))
	labels := make([]string, len(s.probabilities))
	for k, probability := range s.probabilities {
		labels[k] = strconv.FormatFloat(probability, 'f', -1, 64) + ","
	}
	rows := s.quantileRows.text
	for i := range predictions {
		p := &predictions[i]
		shared := origin + "," + field(p.Species) + "," + strconv.Itoa(p.Lead) + "," + p.Start + "," + location + ",quantile,"
		for k, label := range labels {
			rows = append(rows, shared...)
			rows = append(rows, label...)
			rows = strconv.AppendFloat(rows, quantile(p, k), 'g', -1, 64)
			rows = append(rows, '\n')
		}
	}
	s.quantileRows.text = rows
}

// field returns a name as a CSV field. Rows are many and mostly alike, so they
// are put together here rather than cell by cell in encoding/csv.
func field(name string) string {
	name = plain.Cell(name)
	if strings.ContainsAny(name, ",\"\r\n") {
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return name
}
