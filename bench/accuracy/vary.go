package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/forecastd/forecastd/internal/model/params"
)

// A trial takes the chosen measure with the given constants.
type trial func(params.Params) (result, error)

var errNothingToVary = errors.New("this measure does not depend on the model's constants")

// lossRatios returns each of a result's losses over the usual one.
func lossRatios(changed, usual result) []float64 {
	ratios := make([]float64, len(usual.losses))
	for i := range ratios {
		ratios[i] = changed.losses[i].value / usual.losses[i].value
	}
	return ratios
}

// reportChange tells how each row's error moves with one set of constants.
func reportChange(out io.Writer, take trial, usual result, constants params.Params) error {
	if len(usual.losses) == 0 {
		return errNothingToVary
	}
	changed, err := take(constants)
	if err != nil {
		return err
	}
	ratios := lossRatios(changed, usual)
	t := table{header: []string{"Data set", "Usual error", "With the change", "Difference"}}
	for i, before := range usual.losses {
		t.add(before.name, formatWIS(before.value), formatWIS(changed.losses[i].value), formatChange(ratios[i]))
	}
	t.notes = []string{"The geometric mean moves by " + formatChange(stat.GeometricMean(ratios, nil)) + "; lower is better."}
	return t.write(out)
}

// reportVariations divides and multiplies each constant in turn by the factor.
// It is slow, so each row is written as soon as it is known.
func reportVariations(out io.Writer, take trial, usual result, constants []constant, factor float64) error {
	if len(usual.losses) == 0 {
		return errNothingToVary
	}
	heading := table{header: []string{"Constant", "Usual", "Tried", "Mean change in error", "At best", "At worst"}}
	if err := heading.write(out); err != nil {
		return err
	}
	for _, c := range constants {
		for _, value := range []float64{c.usual / factor, c.usual * factor} {
			varied := params.Default()
			c.set(&varied, value)
			changed, err := take(varied)
			if errors.Is(err, context.Canceled) {
				return err
			}
			row := []string{c.name, fmt.Sprintf("%.4g", c.usual), fmt.Sprintf("%.4g", value)}
			if err != nil {
				// A share pushed past 1, say. The other constants are still worth trying.
				row = append(row, "fails: "+err.Error(), "", "")
			} else {
				row = append(row, summarize(changed, usual)...)
			}
			if _, err := io.WriteString(out, tableRow(row)); err != nil {
				return err
			}
		}
	}
	return nil
}

// summarize returns cells for the mean change in error, the best and the worst.
func summarize(changed, usual result) []string {
	ratios := lossRatios(changed, usual)
	row := func(i int) string { return formatChange(ratios[i]) + " " + usual.losses[i].name }
	return []string{formatChange(stat.GeometricMean(ratios, nil)), row(floats.MinIdx(ratios)), row(floats.MaxIdx(ratios))}
}
