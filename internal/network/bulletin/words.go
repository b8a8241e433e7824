package bulletin

import (
	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// dateOf reads a date of a forecast or an outlook.
func dateOf(text string) weather.Date {
	date, _ := weather.ParseDate(text) // This program wrote it.
	return date
}

// shortDate leaves out the year if it is this one.
func (e *edition) shortDate(date weather.Date) string {
	if date.Year() == e.today.Year() {
		return date.Time().Format("2 Jan")
	}
	return date.Time().Format("2 Jan 2006")
}

// heading names a period by its first day, no more finely than the step calls for.
func (e *edition) heading(period int) string {
	switch start := e.firstDay(period); e.network.Config.Step.Unit {
	case "y":
		return start.Time().Format("2006")
	case "mo":
		return start.Time().Format("Jan 2006")
	default:
		return e.shortDate(start)
	}
}

// stepName is "week" or the like, and "period" for a step with no name.
func (e *edition) stepName() string {
	step := e.network.Config.Step
	if step.N > 1 {
		return "period"
	}
	return map[string]string{"d": "day", "w": "week", "mo": "month", "y": "year"}[step.Unit]
}

// inPeriod names a period as it follows a verb: "in the week of 3 Aug".
func (e *edition) inPeriod(period int) string {
	switch step := e.stepName(); step {
	case "day":
		return "on " + e.heading(period)
	case "month", "year":
		return "in " + e.heading(period)
	default:
		return "in the " + step + " of " + e.heading(period)
	}
}

// thresholdName words a pest's threshold with its unit, and thresholdFigure without.
func thresholdName(p *pest) string { return wordThreshold(p.unit, p.threshold) }

func thresholdFigure(p *pest) string {
	return wordThreshold(alerts.Unit{Factor: p.unit.Factor}, p.threshold)
}

func wordThreshold(unit alerts.Unit, rate *float64) string {
	switch {
	case rate == nil:
		return "none"
	case *rate == 0:
		return "any catch"
	}
	return unit.Level(*rate)
}
