package web

import (
	"fmt"
	"html/template"
	"math"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
)

// words returns the functions with which templates put figures into words.
func (s *Server) words() template.FuncMap {
	return template.FuncMap{
		"abs":       math.Abs,
		"add":       func(a, b int) int { return a + b },
		"capital":   capital,
		"count":     wordCount,
		"dates":     wordDates,
		"fed":       func() bool { return s.opts.Config.OpenMeteo.Enabled },
		"figure":    figure,
		"level":     func(level float64) string { return levelName(level) + "%" },
		"lines":     func(text string) []string { return strings.Split(capital(text), "\n") },
		"list":      plain.List,
		"moment":    s.moment,
		"negative":  func(x float64) bool { return x < 0 },
		"percent":   plain.Percent,
		"chance":    plain.Chance,
		"plain":     plain.Terminal,
		"plural":    plain.Plural,
		"rate":      plain.Rate,
		"same":      names.Same,
		"segment":   url.PathEscape,
		"shade":     shade,
		"shortDate": s.shortDate,
		"signed":    signed,
		"step":      s.step,
		"thousands": plain.Thousands,
		"threshold": wordThreshold,
		"visitTime": s.visitTime,
		"when":      s.when,
		"width":     func(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) },
	}
}

// capital begins one of the page's own sentences with a capital letter.
func capital(text string) string {
	_, size := utf8.DecodeRuneInString(text)
	return strings.ToUpper(text[:size]) + text[size:]
}

var isoDate = regexp.MustCompile(`\b\d{4}-\d\d-\d\d\b`)

// wordDates rewrites the dates in one of the commands' sentences as the page has them.
func wordDates(text string) string {
	return isoDate.ReplaceAllStringFunc(text, func(date string) string { return day(date).Format("2 Jan 2006") })
}

func wordCount(count float64) string {
	if math.IsNaN(count) {
		return "not counted"
	}
	return figure(count)
}

// wordThreshold words a threshold, given as a rate, which a message cut to fit has lost.
func wordThreshold(unit alerts.Unit, rate *float64) string {
	if rate == nil {
		return "the threshold"
	}
	return alerts.Unit{Name: unit.Name}.Level(plain.Round(unit.Convert(*rate), 4))
}

// levelName returns an interval's level as a percentage: "80", or "97.5".
func levelName(level float64) string { return strconv.FormatFloat(100*level, 'g', 6, 64) }

// signed writes a coefficient with its sign, unless it rounds to zero.
func signed(x float64) string {
	if math.Abs(x) < 0.005 {
		return "0.00"
	}
	return strings.Replace(fmt.Sprintf("%+.2f", x), "-", "−", 1)
}

// shade returns the classes that tint a coefficient by its sign and size.
func shade(x float64) string {
	depth := 0
	for _, step := range []float64{0.05, 0.2, 0.5} {
		if math.Abs(x) >= step {
			depth++
		}
	}
	if x < 0 {
		return fmt.Sprintf("depth%d minus", depth)
	}
	return fmt.Sprintf("depth%d", depth)
}

// when names a period by its first day, no more finely than the step calls for.
func (s *Server) when(date string) string {
	switch s.opts.Config.Step.Unit {
	case "y":
		return day(date).Format("2006")
	case "mo":
		return day(date).Format("Jan 2006")
	default:
		return day(date).Format("2 Jan 2006")
	}
}

// step names the length of a period: "week", or "2 weeks".
func (s *Server) step() string {
	step := s.opts.Config.Step
	unit := map[string]string{"d": "day", "w": "week", "mo": "month", "y": "year"}[step.Unit]
	if step.N == 1 {
		return unit
	}
	return plain.Count(step.N, unit)
}

// visitTime gives a visit's day, and its time of day if it has one.
func (s *Server) visitTime(t ingest.Time) string {
	return strings.TrimSuffix(s.calendar.Resolve(t).Format("Mon 2 Jan 2006, 15:04"), ", 00:00")
}

// moment gives a time in the network's zone.
func (s *Server) moment(t time.Time) string {
	return s.calendar.Resolve(ingest.Instant(t)).Format("2 Jan 2006, 15:04:05 MST")
}
