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
	switch middle := len(p.Intervals); {
	case k < middle:
		return p.Intervals[middle-1-k].Lower
	case k > middle:
		return p.Intervals[k-middle-1].Upper
	}
	return p.Median
}

func (p *replay) appendQuantiles(f *online.Forecast) {
	location, text := field(cmp.Or(p.site.Name, p.site.ID)), p.quantileText
	labels := make([]string, len(p.probabilities))
	for k, probability := range p.probabilities {
		labels[k] = strconv.FormatFloat(probability, 'f', -1, 64)
	}
	var prefix []byte
	for i := range f.Forecasts {
		prediction := &f.Forecasts[i]
		prefix = prefix[:0]
		for _, cell := range [...]string{f.Origin, field(prediction.Species), strconv.Itoa(prediction.Lead), prediction.Start, location, "quantile"} {
			prefix = append(append(prefix, cell...), ',')
		}
		for k, label := range labels {
			text = append(append(append(text, prefix...), label...), ',')
			text = append(strconv.AppendFloat(text, quantile(prediction, k), 'g', -1, 64), '\n')
		}
	}
	p.quantileText = text
}

// field returns a name as a CSV field. Rows are many and mostly alike, so they
// are put together here rather than cell by cell in encoding/csv.
func field(name string) string {
	if name = plain.Cell(name); strings.ContainsAny(name, ",\"\r\n") {
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return name
}
