package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/study/analysis"
	"github.com/forecastd/forecastd/online"
)

// shownLags is how much of a correlogram the summary's table has.
const shownLags = 6

func (s *site) identification() {
	s.heading(2, "Identification")
	s.say("The partial autocorrelations end at an autoregression's order; * marks those that differ from zero at 5%%. " +
		"The error variance is that of the autoregression that ends at each lag.")
	head := []string{"species", "lag", "0"}
	for lag := range shownLags {
		head = append(head, strconv.Itoa(lag+1)+star(false))
	}
	var rows [][]cell
	var seasons []string
	for _, u := range s.shown {
		auto := cells(u.Species, "autocorrelation", "")
		partial := cells("", "partial", "")
		variance := cells("", "error variance", plain.Significant(u.Variance))
		for _, lag := range u.Lags[:min(len(u.Lags), shownLags)] {
			auto = append(auto, cell{Text: plain.Fixed(lag.Autocorrelation) + star(false)})
			if lag.Order != nil {
				partial = append(partial, cell{Text: plain.Fixed(lag.Partial) + star(lag.P < 0.05)})
				variance = append(variance, cell{Text: plain.Significant(lag.ErrorVariance) + star(false)})
			}
		}
		rows = append(rows, auto, partial, variance)
		if u.SeasonRemoved {
			seasons = append(seasons, fmt.Sprintf("%s (%s)", u.Species, plain.Share(*u.SeasonShare)))
		}
	}
	s.table(2, head, rows)
	if seasons != nil {
		s.say("Seasonal means removed, with the share of variance that each explains: %s.", commas(seasons))
	}
	s.speciesNotes(s.shown)
}

func (s *site) univariate() {
	s.heading(2, "AR and ARMA models")
	s.say("x(t) = Σ φ x(t−k) + a(t) − Σ θ a(t−k), with standard errors and the variance of a. A cycle is the pseudo-period of a pair of complex roots, in %s.", s.unit())
	var rows [][]cell
	for _, u := range s.shown {
		first := len(rows)
		if f := u.YuleWalker; f != nil {
			rows = append(rows, s.fitRow(fmt.Sprintf("AR(%d) Yule-Walker", len(f.Phi)), f))
		}
		if f := u.LeastSquares; f != nil {
			rows = append(rows, s.fitRow(fmt.Sprintf("AR(%d) least squares", len(f.Phi)), f))
		}
		if u.ARMA != nil {
			rows = append(rows, s.armaRow(u))
		}
		if len(rows) > first {
			rows[first][0].Text = u.Species
		}
	}
	s.table(2, []string{"species", "model", "variance", "cycles", "coefficients"}, rows).Prose = true
	s.forecasts()
}

func (s *site) fitRow(model string, f *analysis.Fit) []cell {
	var cycles, terms []string
	for _, root := range f.Roots {
		if root.Imaginary > 0 && len(cycles) < 2 {
			cycles = append(cycles, s.length(root.Period))
		}
	}
	for i, v := range slices.Concat(f.Phi, f.Theta) {
		// Only the first coefficient of each kind is labelled.
		label := ""
		switch i {
		case len(f.Phi):
			label = "θ\u00a0"
		case 0:
			label = "φ\u00a0"
		}
		terms = append(terms, label+plain.PlusMinus(v, f.StandardErrors[i]))
	}
	text := commas(terms)
	if !f.Stationary {
		text += "; not stationary"
	}
	return cells("", model, plain.Significant(f.ErrorVariance), commas(cycles), text)
}

// armaProblems words each state in which an ARMA fit is of no use.
var armaProblems = map[string]string{
	analysis.NoConvergence: "does not converge",
	analysis.Cancelling:    "its factors nearly cancel",
	analysis.TooShort:      "too few periods",
}

func armaName(m *analysis.ARMA) string { return fmt.Sprintf("ARMA(%d,%d)", m.P, m.Q) }

func (s *site) armaRow(u *analysis.Univariate) []cell {
	m := u.ARMA
	if problem, failed := armaProblems[m.Status]; failed {
		return cells("", armaName(m), absent, absent, problem+"; AR is kept")
	}
	row := s.fitRow(armaName(m), m.LeastSquares)
	verdict := "; AR is kept"
	if u.Preferred == "arma" {
		verdict = "; better than AR"
	}
	if m.Comparison != nil {
		verdict += fmt.Sprintf(" (BIC\u00a0%+.1f)", m.Comparison.BICChange)
	}
	row[len(row)-1].Text += verdict
	return row
}

func bestName(u *analysis.Univariate) string {
	if u.Preferred == "arma" {
		return armaName(u.ARMA)
	}
	return fmt.Sprintf("AR(%d)", len(u.Best().Phi))
}

func widest(f online.Prediction) online.Interval { return f.Intervals[len(f.Intervals)-1] }

func forecastText(f online.Prediction) string {
	text := fmt.Sprintf("%s (%s to %s)", plain.Rate(f.Median), plain.Rate(widest(f).Lower), plain.Rate(widest(f).Upper))
	if f.Exceedance != nil {
		text += ", " + plain.Chance(*f.Exceedance) + " over threshold"
	}
	return text
}

func (s *site) forecasts() {
	var longest []online.Prediction
	for _, u := range s.shown {
		if f := u.Best(); f != nil && len(f.Forecasts) > len(longest) {
			longest = f.Forecasts
		}
	}
	if longest == nil {
		return
	}
	// The table has the first, second and last leads.
	leads := slices.Compact([]int{0, min(1, len(longest)-1), len(longest) - 1})
	head := slices.Concat([]string{"species", "model"}, each(leads, func(l int) string { return longest[l].Start }))
	var rows [][]cell
	for _, u := range s.shown {
		f := u.Best()
		if f == nil {
			continue
		}
		row := cells(u.Species, bestName(u))
		for _, l := range leads {
			text := absent
			if l < len(f.Forecasts) {
				text = forecastText(f.Forecasts[l])
			}
			row = append(row, cell{Text: text})
		}
		rows = append(rows, row)
	}
	s.say("Forecast %s from the better model, with %g%% intervals. They take the model as exact, so for decisions use the forecast command.",
		strings.TrimSpace("rates "+s.Unit), float32(100*widest(longest[0]).Level))
	s.table(2, head, rows)
}

func (s *site) speciesBySpecies() {
	s.heading(2, "Species by species")
	s.say("Correlograms and spectra are those of the series as modelled. Bars outside the shaded band differ from zero at 5%%. " +
		"The nearer an inverse root lies to the circle, the longer its part of a disturbance lasts; a pair off the axis is a cycle.")
	for _, u := range s.shown {
		s.heading(3, u.Species)
		second, last := s.seasonFigure(u), s.forecastFigure(u)
		if second == nil {
			second, last = last, nil
		}
		s.figures(s.historyFigure(u), second, correlogramFigure(u, false), correlogramFigure(u, true), varianceFigure(u),
			s.spectrumFigure(u), rootsFigure(u), last)
		s.folded("Every lag, estimate, root and forecast of "+u.Species, func() { s.speciesTables(u) })
	}
}

func (s *site) speciesTables(u *analysis.Univariate) {
	var rows [][]cell
	for _, lag := range u.Lags {
		row := cells(strconv.Itoa(lag.Lag), strconv.Itoa(lag.Pairs), plain.Fixed(lag.Autocorrelation))
		if lag.Order != nil {
			row = append(row, cells(plain.Fixed(lag.Partial), plain.Fixed(lag.Z), plain.PValue(lag.P), plain.Significant(lag.ErrorVariance), criterion(lag.BIC))...)
		}
		rows = append(rows, row)
	}
	s.table(0, []string{"lag", "pairs", "autocorrelation", "partial", "z", "p", "error variance", "BIC"}, rows)
	s.fitTables("AR by Yule-Walker", u.YuleWalker)
	s.fitTables("AR by least squares", u.LeastSquares)
	if m := u.ARMA; m != nil {
		if p := m.Preliminary; p != nil {
			s.say("%s, preliminary estimates: φ %s; θ %s; error variance %s.", armaName(m), commas(each(p.Phi, plain.Fixed)), commas(each(p.Theta, plain.Fixed)), plain.Significant(p.ErrorVariance))
		} else {
			s.say("%s: the preliminary estimates do not converge.", armaName(m))
		}
		s.fitTables(armaName(m)+" by least squares", m.LeastSquares)
	}
}

func (s *site) fitTables(name string, f *analysis.Fit) {
	if f == nil {
		return
	}
	s.say("%s, from %d periods: the estimates and their correlations, the roots, and the forecasts.", name, f.Periods)
	var terms []string
	for i, v := range slices.Concat(f.Phi, f.Theta) {
		term := fmt.Sprintf("φ%d", i+1)
		if i >= len(f.Phi) {
			term = fmt.Sprintf("θ%d", i+1-len(f.Phi))
		}
		terms = append(terms, fmt.Sprintf("(%s = %s)", term, plain.PlusMinus(v, f.StandardErrors[i])))
	}
	s.matrix("estimate", terms, nil, f.Correlations, nil, 1)
	var roots, forecasts [][]cell
	for _, root := range f.Roots {
		if root.Imaginary > 0 {
			roots = append(roots, cells(plain.PlusMinus(root.Real, root.Imaginary)+"i", plain.Fixed(root.Modulus), s.length(root.Period)))
		} else if root.Imaginary == 0 {
			roots = append(roots, cells(plain.Fixed(root.Real), plain.Fixed(root.Modulus), absent))
		}
	}
	s.table(0, []string{"root", "modulus", "pseudo-period, " + s.unit()}, roots)
	for l, forecast := range f.Forecasts {
		forecasts = append(forecasts, cells(strconv.Itoa(forecast.Lead), forecast.Start, plain.Fixed(f.Psi[l]), plain.Rate(forecast.Mean), forecastText(forecast)))
	}
	s.table(0, []string{"lead", "start", "ψ weight", "mean", "median (widest interval)"}, forecasts)
}
