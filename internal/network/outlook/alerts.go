package outlook

import (
	"fmt"
	"slices"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/online"
)

const (
	// holdShare is the share of its limit down to which a threshold alert that is
	// judged from today stays firing, so that a small revision does not end it.
	holdShare = 0.7
	// holdDays is how far a season alert's date may move without ending it.
	holdDays = 7
)

// ThresholdAlerts judges the threshold alert from today, for each species whose
// last count is less than a year old, but too old for the alert that followed it
// to look at today's period first. firing holds the site's alerts as last published.
func ThresholdAlerts(state *online.Site, today weather.Date, firing []alerts.Alert) (judged []alerts.Alert) {
	s := &Site{State: state}
	site := s.state()
	rule := site.Model().Config().Alerts.Threshold
	var ahead model.Outlook
	if !rule.Enabled || !site.HasThresholds() || !site.Outlook(&ahead, 1) || !s.isRecent(ahead.Origin, today) {
		return nil
	}
	present := s.periodOf(today)
	isDue := func(sp model.SpeciesOutlook) bool {
		return present > sp.Period+1 && s.isRecent(sp.Period, today) && site.Threshold(sp.Name) != nil
	}
	if !slices.ContainsFunc(ahead.Species, isDue) {
		return nil
	}
	first := max(present, ahead.Origin+1)
	site.Outlook(&ahead, first-ahead.Origin+rule.Within-1)
	for _, sp := range ahead.Species {
		if !isDue(sp) {
			continue
		}
		limit := rule.Probability
		if isFiring(firing, alerts.Threshold, sp.Name, "") {
			limit *= holdShare
		}
		risk := func(period int, rate float64) float64 { return sp.Leads[period-ahead.Origin-1].Risk(rate) }
		if a, ok := site.JudgeThreshold(sp.Name, first, limit, risk); ok {
			judged = append(judged, a)
		}
	}
	return judged
}

// isRecent reports whether a period ended within twelve months of today.
func (s *Site) isRecent(period int, today weather.Date) bool {
	return s.firstDay(period+1) > today.AddYears(-1)
}

func isFiring(firing []alerts.Alert, kind, species, event string) bool {
	return slices.ContainsFunc(firing, func(a alerts.Alert) bool {
		return a.Kind == kind && a.Event == event && !a.Stale && names.Same(a.Species, species)
	})
}

// Watched returns the events that can raise a season alert today: the onsets and
// stages of the species that were counted in the past twelve months, if the alert
// is enabled or they have a [pests] table.
func (s *Site) Watched(today weather.Date) (events []Event) {
	enabled := s.state().Model().Config().Alerts.Season.Enabled
	if !enabled && len(s.Pests) == 0 {
		return nil
	}
	for _, sp := range s.species(today) {
		isCounted := len(sp.counts) > 0 && sp.counts[len(sp.counts)-1].End > today.AddYears(-1)
		if !isCounted || !enabled && sp.pest == nil {
			continue
		}
		year, pestYear, seasonal := sp.years()
		events = append(events, sp.stages(pestYear)...)
		if seasonal {
			events = append(events, sp.onset(year)...)
		}
	}
	return events
}

// SeasonAlerts judges the season alert of each of the [Site.Watched] events.
func (s *Site) SeasonAlerts(watched []Event, today weather.Date, firing []alerts.Alert) (judged []alerts.Alert) {
	notice := s.state().Model().Config().Alerts.Season.Days
	for _, e := range watched {
		days := e.DaysFrom(today)
		earliest, latest := 0, notice
		if isFiring(firing, alerts.Season, e.Species, e.Event) {
			latest += holdDays
			if e.Event == Onset {
				// A stage is known to be past at once, but an onset only from later counts.
				earliest -= holdDays
			}
		}
		a := alerts.Alert{
			Kind: alerts.Season, Species: e.Species, Event: e.Event, State: alerts.Resolved,
			Period: s.firstDay(s.origin()).String(), Value: float64(days), Limit: float64(notice), Summary: e.summary(today),
		}
		switch {
		case !e.likely():
			a.Summary = fmt.Sprintf("%s is no longer likely this season", e.subject())
		case days >= earliest && days <= latest:
			a.State = alerts.Firing
		}
		judged = append(judged, a)
	}
	return judged
}

// DaysFrom returns the days from a date to the event's median.
func (e Event) DaysFrom(today weather.Date) int {
	median, _ := weather.ParseDate(e.Median) // This package wrote it.
	return int(median - today)
}

func (e Event) subject() string {
	if e.Event == Onset {
		return "The start of the season for " + e.Species
	}
	return fmt.Sprintf("The stage “%s” of %s", e.Event, e.Species)
}

// summary words an event. An alert is read long after it is sent, so it gives
// dates, not the days until then.
func (e Event) summary(today weather.Date) string {
	spoken := func(text, layout string) string {
		date, _ := weather.ParseDate(text) // This package wrote it.
		return date.Time().Format(layout)
	}
	median, likely := spoken(e.Median, "2 January 2006"), e.Likely()
	switch {
	case e.Presumed():
		return fmt.Sprintf("%s was expected about %s", e.subject(), median)
	case e.Past:
		return fmt.Sprintf("%s came about %s", e.subject(), median)
	case likely.Lower == likely.Upper:
		return fmt.Sprintf("%s is expected on %s", e.subject(), median)
	}
	text := fmt.Sprintf("%s is expected about %s (%s likely between %s and %s)", e.subject(), median,
		plain.Percent(likely.Level), spoken(likely.Lower, "2 January"), spoken(likely.Upper, "2 January"))
	if e.MayBePast(today.String()) {
		text += ", and may have come already"
	}
	return text
}
