package printout

import (
	"fmt"
	"slices"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/online"
)

// sharedUnit returns the name of the unit in which all of a forecast's species
// are shown, or "" if they differ.
func sharedUnit(f *online.Forecast) string {
	shared := f.UnitOf(f.Forecasts[0].Species).Name
	for _, p := range f.Forecasts {
		if p.Lead == 1 && f.UnitOf(p.Species).Name != shared {
			return ""
		}
	}
	return shared
}

// ThresholdReading says in a sentence how a species' threshold was read, or
// returns "" if none holds in the periods forecast.
func ThresholdReading(f *online.Forecast, species string) string {
	first := slices.IndexFunc(f.Forecasts, func(p online.Prediction) bool { return p.Species == species && p.Exceedance != nil })
	at := slices.IndexFunc(f.Observed, func(o online.Observed) bool { return o.Species == species })
	if first < 0 || at < 0 {
		return ""
	}
	rate := *f.ThresholdOf(&f.Forecasts[first])
	shown := f.UnitOf(species)
	text := fmt.Sprintf("The threshold for %s is %s", species, shown.Level(rate))
	perVisit := f.Observed[at].Unit == alerts.PerVisit || f.Observed[at].Unit == "" && f.Unit == alerts.PerVisit
	switch {
	case !perVisit && shown.Name == alerts.PerTrapDay:
		text += fmt.Sprintf(", which is %s a week", plain.Rate(7*rate))
	case !perVisit:
		text += fmt.Sprintf(", read as %s %s", plain.Rate(rate), alerts.PerTrapDay)
	case shown.Name == alerts.PerVisit:
		text += ", as the counts have no effort"
	default:
		text += fmt.Sprintf(", read as %s %s: the counts have no effort, and a visit stands for %s",
			plain.Rate(rate), alerts.PerVisit, visitLength(shown))
	}
	return text + "." + laterThresholds(f, f.Forecasts[first:])
}

// visitLength recovers what a visit was taken to be from the unit that it gave.
func visitLength(shown alerts.Unit) string {
	days := 1 / shown.Factor
	switch shown.Name {
	case alerts.PerTrapNight:
		return "one night"
	case alerts.PerTrapWeek:
		days *= 7
	}
	if plain.Rate(days) == "1" {
		return "one day"
	}
	return plain.Rate(days) + " days"
}

// laterThresholds words each change in the threshold of the species that the
// predictions begin with.
func laterThresholds(f *online.Forecast, predictions []online.Prediction) (text string) {
	species := predictions[0].Species
	for k := 1; k < len(predictions) && predictions[k].Species == species; k++ {
		before, now := f.ThresholdOf(&predictions[k-1]), f.ThresholdOf(&predictions[k])
		switch {
		case now == nil && before != nil:
			text += fmt.Sprintf(" From %s there is none.", predictions[k].Start)
		case now != nil && (before == nil || *now != *before):
			text += fmt.Sprintf(" From %s it is %s.", predictions[k].Start, f.UnitOf(species).Level(*now))
		}
	}
	return text
}

// ThresholdReadings returns [ThresholdReading] for each species that has one.
func ThresholdReadings(f *online.Forecast) []string {
	var readings []string
	for _, o := range f.Observed {
		if reading := ThresholdReading(f, o.Species); reading != "" {
			readings = append(readings, reading)
		}
	}
	return readings
}
