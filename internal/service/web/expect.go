package web

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/online"
)

// maxExpectations bounds the species that an outlook is worded for.
const maxExpectations = 24

// outlookView is an outlook in a grower's words.
type outlookView struct {
	// Basis says how old the counts behind it are.
	Basis   string
	Species []expectation
	// Warmth is that of the species which have none of their own.
	Warmth string
	// More is the number of species left out.
	More int
	// Odds words the level of the ranges, as "8 times in 10".
	Odds string
	// Fed says that the weather feed must be credited.
	Fed bool
}

// expectation is what to expect of one species.
type expectation struct {
	Species string
	Unit    alerts.Unit
	// Catch and Risk are sentences about the coming periods. Risk is empty with no threshold.
	Catch, Risk string
	// Likely says that the threshold will probably be passed, and InSeason that any period is.
	Likely, InSeason bool
	// Dates are the events to come, and Passed the others.
	Dates, Passed []datedEvent
	Warmth        string
	Periods       []comingPeriod

	chance float64
}

type comingPeriod struct {
	online.Prediction
	Range online.Interval
	// Over is the period's threshold, if it has one.
	Over *float64
}

// outlookOf words the outlook of a folded site as of today, or returns nil if it has none.
func (s *Server) outlookOf(network *replay.Network, site *replay.Site) *outlookView {
	o := outlook.Of(network, site, s.today())
	if o == nil {
		return nil
	}
	view := &outlookView{Basis: "This site has no counts yet, so this goes by its region and its weather."}
	station := network.Station(site.ID)
	view.Fed = s.opts.Config.OpenMeteo.Enabled || station != nil && station.Fed
	if o.Origin != "" {
		view.Basis = "This goes by the counts up to " + s.periodName(o.Origin) + "."
	}
	for _, species := range outlookSpecies(o, site) {
		e := s.expect(o, (*model.Site)(site.State), species)
		view.Species = append(view.Species, e)
		if len(e.Periods) > 0 {
			view.Odds = odds(e.Periods[0].Range.Level)
		}
	}
	if len(view.Species) == 0 {
		return nil
	}
	slices.SortStableFunc(view.Species, func(a, b expectation) int { return cmp.Compare(b.chance, a.chance) })
	view.shareWarmth()
	view.More = max(0, len(view.Species)-maxExpectations)
	view.Species = view.Species[:len(view.Species)-view.More]
	return view
}

// shareWarmth says once what would be said of several species.
func (v *outlookView) shareWarmth() {
	tally := map[string]int{}
	for _, e := range v.Species {
		tally[e.Warmth]++
	}
	delete(tally, "")
	if usual := commonest(tally); tally[usual] > 1 {
		v.Warmth = usual
	}
}

// outlookSpecies returns an outlook's species, but for those that the site has
// given up: not counted in the year before its last count.
func outlookSpecies(o *outlook.Outlook, site *replay.Site) []string {
	var species []string
	for _, p := range o.Forecasts {
		species = append(species, p.Species)
	}
	for _, e := range o.Events {
		species = append(species, e.Species)
	}
	for _, d := range o.DegreeDays {
		species = append(species, d.Species)
	}
	slices.Sort(species)
	species = slices.Compact(species)
	if f := site.Forecast(); f != nil {
		lately := day(f.Origin).AddDate(-1, -1, 0).Format(time.DateOnly)
		for _, observed := range f.Observed {
			if observed.Start < lately {
				species = slices.DeleteFunc(species, func(name string) bool { return name == observed.Species })
			}
		}
	}
	return species
}

func (s *Server) expect(o *outlook.Outlook, state *model.Site, species string) expectation {
	e := expectation{Species: species, Unit: state.UnitOf(species), chance: -1}
	var inSeason []comingPeriod
	for _, p := range o.Forecasts {
		if p.Species != species {
			continue
		}
		period := comingPeriod{Prediction: p, Range: usualInterval(p.Intervals)}
		if rate, ok := state.ThresholdAt(species, s.period(p.Start)); ok && p.Exceedance != nil {
			period.Over = &rate
		}
		e.Periods = append(e.Periods, period)
		if !p.OutOfSeason() {
			inSeason = append(inSeason, period)
		}
	}
	if len(e.Periods) > 0 {
		// A rate times this is what one trap catches in a period.
		perPeriod := 1.0
		if state.Effort(species).Name() == alerts.PerTrapDay {
			perPeriod = 365.2425 / s.calendar.PerYear()
		}
		e.Catch = s.wordCatch(e, inSeason, perPeriod)
		s.wordRisk(&e, inSeason)
		e.InSeason = len(inSeason) > 0
	}
	for _, event := range o.Events {
		switch {
		case event.Species != species:
		case event.Past:
			e.Passed = append(e.Passed, s.wordEvent(event, o.AsOf))
		default:
			e.Dates = append(e.Dates, s.wordEvent(event, o.AsOf))
		}
	}
	for _, sum := range o.DegreeDays {
		if sum.Species == species {
			e.Warmth = s.wordWarmth(sum)
		}
	}
	return e
}

func (s *Server) wordCatch(e expectation, inSeason []comingPeriod, perPeriod float64) string {
	if len(inSeason) == 0 {
		return "Out of season: it is not trapped here at this time of year."
	}
	few := func(p comingPeriod) bool { return p.Median*perPeriod < 0.5 }
	number := func(rate float64) string { return roughly(e.Unit.Convert(rate), e.Unit.Convert(1/perPeriod)) }
	first := inSeason[0]
	text := fmt.Sprintf("%s: about %s %s (%s to %s).",
		capital(s.periodName(first.Start)), number(first.Median), e.Unit.Name, number(first.Range.Lower), number(first.Range.Upper))
	if few(first) {
		text = capital(s.periodName(first.Start)) + ": few or none."
	}
	if first.Start != e.Periods[0].Start {
		text = "Out of season for now. " + text
	}
	turning := slices.MaxFunc(inSeason, func(a, b comingPeriod) int {
		return cmp.Compare(math.Abs(change(first.Median*perPeriod, a.Median*perPeriod)), math.Abs(change(first.Median*perPeriod, b.Median*perPeriod)))
	})
	// A rise matters more than a fall that may follow it.
	if peak := slices.MaxFunc(inSeason, func(a, b comingPeriod) int { return cmp.Compare(a.Median, b.Median) }); trend(first.Median*perPeriod, peak.Median*perPeriod) == "rising" {
		turning = peak
	}
	switch way := trend(first.Median*perPeriod, turning.Median*perPeriod); {
	case way == "steady", few(first) && few(turning):
		return text
	case few(turning):
		return fmt.Sprintf("%s Falling to few or none by %s.", text, s.shortDate(turning.Start))
	case few(first):
		return fmt.Sprintf("%s Rising to about %s %s by %s.", text, number(turning.Median), e.Unit.Name, s.shortDate(turning.Start))
	default:
		return fmt.Sprintf("%s %s to about %s by %s.", text, capital(way), number(turning.Median), s.shortDate(turning.Start))
	}
}

// roughly writes a figure no more finely than one insect, which is worth the given amount.
func roughly(x, insect float64) string {
	grain := math.Pow(10, math.Floor(math.Log10(insect)+1e-9))
	return plain.Rate(math.Round(x/grain) * grain)
}

func (s *Server) wordRisk(e *expectation, inSeason []comingPeriod) {
	inSeason = slices.DeleteFunc(slices.Clone(inSeason), func(p comingPeriod) bool { return p.Over == nil })
	if len(inSeason) == 0 {
		return
	}
	worst := slices.MaxFunc(inSeason, func(a, b comingPeriod) int { return cmp.Compare(*a.Exceedance, *b.Exceedance) })
	e.chance = *worst.Exceedance
	// The first period in which it is likely is the one to act on.
	if at := slices.IndexFunc(inSeason, func(p comingPeriod) bool { return *p.Exceedance >= 0.5 }); at >= 0 {
		worst, e.Likely = inSeason[at], true
	}
	level := wordThreshold(e.Unit, worst.Over)
	switch chance := *worst.Exceedance; {
	case e.Likely:
		e.Risk = fmt.Sprintf("Likely to be over the threshold of %s %s (%s chance).", level, s.inPeriod(worst.Start), plain.Chance(chance))
	case chance >= 0.1:
		e.Risk = fmt.Sprintf("May be over the threshold of %s %s (%s chance).", level, s.inPeriod(worst.Start), plain.Chance(chance))
	default:
		e.Risk = fmt.Sprintf("Unlikely to be over the threshold of %s %s.", level, s.inPeriod(inSeason[0].Start))
	}
}

// odds words a level: "8 times in 10", or "95 times in 100".
func odds(level float64) string {
	if tenths := 10 * level; math.Abs(tenths-math.Round(tenths)) < 1e-9 {
		return fmt.Sprintf("%.0f times in 10", tenths)
	}
	return levelName(level) + " times in 100"
}
