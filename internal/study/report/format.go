package report

import (
	"fmt"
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

// criterion gives a BIC, which orders that could not be chosen lack.
func criterion(v *float64) string {
	if v == nil {
		return absent
	}
	return fmt.Sprintf("%.1f", *v)
}

func mean(x []float64) float64 { return stat.Mean(x, nil) }

// each returns what convert makes of each item.
func each[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// labelled returns a label followed by the text of each item: a table's row or head.
func labelled[Item any](label string, items []Item, text func(Item) string) []string {
	return append([]string{label}, each(items, text)...)
}

func commas(texts []string) string {
	if len(texts) == 0 {
		return absent
	}
	return strings.Join(texts, ", ")
}
