package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/forecastd/forecastd/internal/base/plain"
)

// table is written as Markdown, to be pasted into the accuracy page.
type table struct {
	header []string
	rows   [][]string
	// notes follow the table, a paragraph each.
	notes []string
}

func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

func (t table) write(out io.Writer) error {
	var text strings.Builder
	text.WriteString(tableRow(t.header))
	text.WriteString(strings.Repeat("|---", len(t.header)) + "|\n")
	for _, cells := range t.rows {
		text.WriteString(tableRow(cells))
	}
	for _, note := range t.notes {
		text.WriteString("\n" + note + "\n")
	}
	_, err := io.WriteString(out, text.String())
	return err
}

func tableRow(cells []string) string {
	return plain.Terminal("| "+strings.Join(cells, " | ")+" |") + "\n"
}

func formatWIS(wis float64) string { return fmt.Sprintf("%.4f", wis) }

func formatShare(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

// formatChange writes a ratio of 1.02 as +2.00%.
func formatChange(ratio float64) string { return fmt.Sprintf("%+.2f%%", 100*(ratio-1)) }
