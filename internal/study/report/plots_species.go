package report

import (
	"image/color"
	"maps"
	"math"
	"math/cmplx"
	"slices"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/forecastd/forecastd/internal/study/analysis"
	"github.com/forecastd/forecastd/online"
)

// day is a time's place on an axis of dates.
func day(t time.Time) float64 { return float64(t.Unix()) / 86400 }

// dateTicks marks the starts of years, or of months or days on a short axis.
func dateTicks(most float64) plot.TickerFunc {
	return func(from, to float64) (ticks []plot.Tick) {
		first := time.Unix(int64(from*86400), 0).UTC()
		t := first
		layout := "2 Jan"
		// Ticks are some days apart, or else a round number of months.
		months, days := 0, int(math.Ceil((to-from)/most))
		if needed := (to - from) / most / 30.5; needed > 0.5 {
			steps := []int{1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000, 60000}
			months = steps[slices.IndexFunc(steps, func(n int) bool { return float64(n) >= needed })]
			days = 0
			roundYear := first.Year() - first.Year()%max(months/12, 1)
			t = time.Date(roundYear, 1, 1, 0, 0, 0, 0, time.UTC)
			layout = "Jan 2006"
			if months >= 12 {
				layout = "2006"
			}
		}
		for ; day(t) <= to; t = t.AddDate(0, months, days) {
			if day(t) >= from {
				ticks = append(ticks, plot.Tick{Value: day(t), Label: t.Format(layout)})
			}
		}
		return ticks
	}
}

// rateAxis labels transformed values with the rates that they stand for.
func (s *site) rateAxis(c chart) {
	if power := s.Preparation.Power; power < 1 {
		c.Y.Tick.Marker = scaleTicks(power.Apply)
	}
}

func (s *site) historyFigure(u *analysis.Univariate) *figure {
	f := &figure{Title: "History", Wide: true, y: "rate"}
	if s.Preparation.Detrend {
		f.Keys = []key{{"trend", orange}}
	}
	f.draw = func(c chart) {
		days := each(s.Times, day)
		c.line(days, u.Values, ink, 0.7)
		if s.Preparation.Detrend {
			last := len(days) - 1
			c.segment(days[0], u.Line[0], days[last], u.Line[last], orange, 1.3)
		}
		c.X.Tick.Marker = dateTicks(9)
		s.rateAxis(c)
	}
	return f
}

// seasonFigure lays the years over one another, less any trend.
func (s *site) seasonFigure(u *analysis.Univariate) *figure {
	if u.SeasonShare == nil {
		return nil
	}
	f := &figure{Title: "Season", y: "rate", Keys: []key{{"each year", grey}}}
	if u.SeasonRemoved {
		f.Keys = append(f.Keys, key{"the mean removed", orange})
	}
	f.draw = func(c chart) {
		var days, values []float64
		means := map[float64]float64{} // by day of the year
		level := mean(u.Line)
		for t, start := range s.Times {
			at := float64(start.YearDay())
			if s.step.Unit == "mo" { // Keep a month in one place in leap years too.
				at = float64(time.Date(1, start.Month(), 15, 0, 0, 0, 0, time.UTC).YearDay())
			}
			if t > 0 && start.Year() != s.Times[t-1].Year() {
				// A gap breaks the line between years.
				days = append(days, math.NaN())
				values = append(values, math.NaN())
			}
			days = append(days, at)
			values = append(values, u.Values[t]-u.Line[t]+level)
			if !math.IsNaN(u.Values[t]) {
				means[at] = u.Season[t] + level
			}
		}
		c.line(days, values, faded(grey, 0.65), 0.6)
		if u.SeasonRemoved {
			counted := slices.Sorted(maps.Keys(means))
			c.line(counted, each(counted, func(at float64) float64 { return means[at] }), orange, 1.8)
		}
		var months plot.ConstantTicks
		for month := time.January; month <= time.December; month++ {
			tick := plot.Tick{Value: float64(time.Date(1, month, 1, 0, 0, 0, 0, time.UTC).YearDay())}
			if month%2 == 1 || c.X.Max-c.X.Min < 220 {
				tick.Label = month.String()[:3]
			}
			months = append(months, tick)
		}
		c.X.Tick.Marker = months
		c.X.Min = max(1, c.X.Min-15)
		s.rateAxis(c)
	}
	return f
}

func faded(hue color.NRGBA, opacity float64) color.NRGBA {
	hue.A = uint8(255 * opacity)
	return hue
}

func (s *site) forecastFigure(u *analysis.Univariate) *figure {
	fit := u.Best()
	if fit == nil || len(fit.Forecasts) == 0 {
		return nil
	}
	levels := each(fit.Forecasts[0].Intervals, func(i online.Interval) string { return tickLabel(100 * i.Level) })
	return &figure{Title: "Forecast from " + bestName(u), y: "rate", Keys: []key{{"median; " + commas(levels) + "% intervals", blue}}, draw: func(c chart) {
		days := each(fit.Forecasts, func(f online.Prediction) float64 {
			start, _ := time.Parse(time.DateOnly, f.Start) // Only a year past 9999 fails, and is then drawn at year 1.
			return day(start)
		})
		of := func(rate func(online.Prediction) float64) []float64 {
			return each(fit.Forecasts, func(f online.Prediction) float64 { return s.Preparation.Power.Apply(rate(f)) })
		}
		for i := range levels {
			lower := of(func(f online.Prediction) float64 { return f.Intervals[i].Lower })
			upper := of(func(f online.Prediction) float64 { return f.Intervals[i].Upper })
			c.band(days, lower, upper, faded(blue, 0.17))
			if len(days) == 1 { // A band of one lead has no width.
				c.segment(days[0], lower[0], days[0], upper[0], faded(blue, 0.17), 6)
			}
		}
		c.line(days, of(func(f online.Prediction) float64 { return f.Median }), blue, 1.5)
		recent := max(0, len(s.Times)-max(24, 2*len(days)))
		c.line(each(s.Times[recent:], day), u.Values[recent:], ink, 0.7)
		c.dots(each(s.Times[recent:], day), u.Values[recent:], ink, 1.3)
		c.X.Tick.Marker = dateTicks(4)
		s.rateAxis(c)
	}}
}

func correlogramFigure(u *analysis.Univariate, partial bool) *figure {
	f := &figure{Title: "Autocorrelation", x: "lag, periods"}
	if partial {
		f.Title = "Partial autocorrelation"
	}
	f.draw = func(c chart) {
		last := float64(len(u.Lags)) + 0.5
		edges := each(u.Lags, func(l analysis.Lag) float64 { return float64(l.Lag) })
		edges[0], edges[len(edges)-1] = 0.5, last
		bound := func(z float64) []float64 {
			return each(u.Lags, func(l analysis.Lag) float64 { return z / math.Sqrt(float64(l.Pairs)) })
		}
		c.band(edges, bound(-1.96), bound(1.96), pale)
		c.segment(0.5, 0, last, 0, grey, 0.5)
		for _, lag := range u.Lags {
			v := lag.Autocorrelation
			if partial && lag.Order == nil {
				break
			} else if partial {
				v = lag.Partial
			}
			c.segment(float64(lag.Lag), 0, float64(lag.Lag), v, blue, vg.Length(min(4, 120/last)))
		}
		c.X.Tick.Marker = roundTicks(1)
		c.Y.Min, c.Y.Max = max(-1, min(c.Y.Min, -0.5)), 1
	}
	return f
}

func varianceFigure(u *analysis.Univariate) *figure {
	if u.AR() == nil {
		return nil
	}
	return &figure{Title: "Error variance by order", x: "order", Keys: []key{{"the order used", orange}}, draw: func(c chart) {
		order := len(u.AR().Phi)
		orders, variances := []float64{0}, []float64{u.Variance}
		for _, lag := range u.Lags {
			if lag.Order != nil && lag.Lag <= 12 {
				orders = append(orders, float64(lag.Lag))
				variances = append(variances, lag.ErrorVariance)
			}
		}
		c.line(orders, variances, blue, 1)
		c.dots(orders, variances, blue, 1.8)
		if order < len(orders) {
			c.dots(orders[order:order+1], variances[order:order+1], orange, 3.2)
		}
		c.X.Tick.Marker = roundTicks(1)
		c.Y.Min = 0
	}}
}

// cycleAxis returns the logarithm of the length of each frequency's cycle, and
// NaN for a cycle too long for the series to show. It labels the axis to match.
func (s *site) cycleAxis(c chart) []float64 {
	c.X.Label.Text = "length of cycle, " + s.unit()
	c.X.Tick.Marker = scaleTicks(math.Log10)
	return each(s.Spectra.Frequencies, func(f float64) float64 {
		if f < max(0.004, 1/float64(len(s.Times))) {
			return math.NaN()
		}
		return math.Log10(float64(s.step.N) / f)
	})
}

func (s *site) spectrumFigure(u *analysis.Univariate) *figure {
	one := s.spectrumOf(u.Species)
	if one == nil {
		return nil
	}
	f := &figure{Title: "Spectrum", Wide: u.SeasonShare == nil, y: "density"}
	keys := []key{{"sample", grey}, {"AR", blue}, {"ARMA", orange}, {"MAR", green}}
	var spectra []*analysis.Spectrum
	for i, spectrum := range []*analysis.Spectrum{one.Sample, one.AR, one.ARMA, one.MAR} {
		if spectrum != nil {
			spectra = append(spectra, spectrum)
			f.Keys = append(f.Keys, keys[i])
		}
	}
	f.draw = func(c chart) {
		cycles := s.cycleAxis(c)
		for i, spectrum := range spectra {
			c.line(cycles, each(spectrum.Density, math.Log10), f.Keys[i].color, 1.3)
		}
		c.Y.Tick.Marker = scaleTicks(math.Log10)
	}
	return f
}

func rootsFigure(u *analysis.Univariate) *figure {
	if u.AR() == nil {
		return nil
	}
	inverses := func(roots []analysis.Root) (z []complex128) {
		for _, root := range roots {
			z = append(z, 1/complex(root.Real, root.Imaginary))
		}
		return z
	}
	keys := []key{{"AR", blue}}
	points := [][]complex128{inverses(u.AR().Roots)}
	if u.ARMA != nil && u.ARMA.LeastSquares != nil {
		fit := u.ARMA.LeastSquares
		keys = append(keys, key{"ARMA's φ", orange}, key{"ARMA's θ", ink})
		points = append(points, inverses(fit.Roots), inverses(fit.MovingRoots))
	}
	return circleFigure("Inverse roots", keys, points)
}

// circleFigure draws sets of complex numbers about the unit circle.
func circleFigure(title string, keys []key, points [][]complex128) *figure {
	return &figure{Title: title, Keys: keys, x: "real part", y: "imaginary part", draw: func(c chart) {
		re := func(z complex128) float64 { return real(z) }
		im := func(z complex128) float64 { return imag(z) }
		var circle []complex128
		for i := range 73 {
			circle = append(circle, cmplx.Rect(1, float64(i)*math.Pi/36))
		}
		c.segment(-1, 0, 1, 0, pale, 0.7)
		c.segment(0, -1, 0, 1, pale, 0.7)
		c.line(each(circle, re), each(circle, im), grey, 0.8)
		for i, set := range points {
			c.dots(each(set, re), each(set, im), keys[i].color, 3.2-0.6*vg.Length(i))
		}
		reach := max(c.X.Max, -c.X.Min, c.Y.Max)
		const aspect = 1.97 // of the area inside the axes, so that the circle is round
		c.X.Min, c.X.Max = -aspect*reach, aspect*reach
		c.Y.Min, c.Y.Max = -reach, reach
	}}
}
