package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// absent stands for what could not be estimated.
const absent = "–"

// star keeps a column of numbers aligned whether or not one is marked.
func star(marked bool) string {
	if marked {
		return "*"
	}
	return "\u00a0"
}

// fixed gives two decimals, as suits a correlation or a coefficient.
func fixed(v float64) string {
	switch size := math.Abs(v); {
	case size >= 1000:
		return significant(v)
	case size < 0.005:
		return "0.00"
	}
	return strconv.FormatFloat(v, 'f', 2, 64)
}

// significant gives three digits, as suits a variance or a rate.
func significant(v float64) string {
	size := math.Abs(v)
	switch {
	case size == 0:
		return "0"
	case size < 1e-4 || size >= 1e7:
		return strconv.FormatFloat(v, 'e', 1, 64)
	}
	return strconv.FormatFloat(v, 'f', max(0, 2-int(math.Floor(math.Log10(size*1.0005)))), 64)
}

// percent is for shares of variance, which unlike chances may be negative.
func percent(share float64) string {
	switch {
	case math.Abs(share) < 0.005:
		return "0%"
	case share < -9.99:
		return "<-999%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

func plusMinus(v, standardError float64) string { return fixed(v) + " ± " + fixed(standardError) }

func criterion(v *float64) string {
	if v == nil {
		return absent
	}
	return fmt.Sprintf("%.1f", *v)
}

func pValue(p float64) string {
	if p < 0.001 {
		return "<0.001"
	}
	return fmt.Sprintf("%.3f", p)
}

func mean(x []float64) float64 { return stat.Mean(x, nil) }

func each[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

func commas(texts []string) string {
	if len(texts) == 0 {
		return absent
	}
	return strings.Join(texts, ", ")
}
