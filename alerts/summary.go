package alerts

import (
	"cmp"
	"fmt"
	"time"

	"github.com/forecastd/forecastd/internal/base/plain"
)

// firing completes the message of an alert whose latch fires, with its latest figures.
func (s *State) firing(r *Rules, a Alert, l *latch) Alert {
	e := l.latest
	switch a.Kind {
	case Stability:
		a.Summary = fmt.Sprintf("Counts are slow to return to normal: %s of a swing is still there %s later%s%s",
			plain.Percent(e.value), r.span(1), usualClause(e, plain.Percent(e.reference)), easingClause(l))
	case Coherence:
		a.Summary = fmt.Sprintf("The species are rising and falling together more than usual: %.2f on a scale of 0 to 1%s%s",
			e.value, usualClause(e, fmt.Sprintf("%.2f", e.reference)), easingClause(l))
	case Threshold:
		e = r.wordThreshold(&a, s.named(a.Species))
	case Outbreak:
		unit := s.named(a.Species).shown
		a.Summary = fmt.Sprintf("%s jumped to %s in %s, far above the %s that was forecast",
			a.Species, unit.Rate(l.value), r.name(l.period), unit.Number(l.reference))
		if l.easing() {
			a.Summary += fmt.Sprintf(", and was at %s in %s", unit.Number(e.value), r.name(e.period))
		}
	}
	a.State = Firing
	a.Period = r.date(e.period)
	a.Value = e.value
	a.Limit = e.limit
	return a
}

// easingClause ends the summary of an alert that is on its way to being resolved.
func easingClause(l *latch) string {
	if !l.easing() {
		return ""
	}
	return "; that is back within the limit, and the alert ends if it stays there"
}

// usualClause ends a summary with the site's usual level, if that is known.
func usualClause(e evidence, level string) string {
	if e.reference == 0 {
		return ""
	}
	return ", where " + level + " is usual"
}

// whyObsolete says why an alert ends with no measure to end it. A retired or renamed
// site's state is that of a site with no counts.
func (s *State) whyObsolete() string {
	if s.visits.counted == 0 {
		return "the site was retired or renamed, or all its counts were withdrawn"
	}
	return "its settings or its counts have changed"
}

// resolved returns the message that ends the firing alert a, whose latch is now l.
// Where no newer measure ended it, it keeps its last value and limit.
func (s *State) resolved(r *Rules, a Alert, l *latch) Alert {
	a.State = Resolved
	if s.visits.counted > 0 {
		a.Period = r.date(s.visits.origin)
	}
	subject := cmp.Or(a.Species, "the site")
	switch {
	case a.Species != "" && s.visits.counted > 0 && s.named(a.Species) == nil:
		a.Summary = fmt.Sprintf("The %s alert for %s no longer applies: the species was renamed, or all its counts were withdrawn", a.Kind, subject)
	case a.Kind == Season && s.visits.counted > 0:
		a.Summary = fmt.Sprintf("The season alert for %s (%s) is over", subject, a.Event)
	case l == nil || *l == latch{}:
		a.Summary = fmt.Sprintf("The %s alert for %s no longer applies: %s", a.Kind, subject, s.whyObsolete())
	case l.firing || l.run == 0 && l.value > l.limit:
		// Its last evidence was still past the limit, so only time has ended it.
		a.Summary = fmt.Sprintf("The %s alert for %s has lapsed for want of recent counts", a.Kind, subject)
	default:
		a.Value = l.value
		a.Limit = l.limit
		a.Summary = s.recovery(r, &a, l.evidence)
	}
	return a
}

// joined returns the message that ends the alert a, which also fires under another spelling.
func joined(a Alert, spelling string) Alert {
	a.State = Resolved
	a.PreviousTier = ""
	a.Advice = ""
	a.Summary = fmt.Sprintf("The %s alert for %s goes on as that for %s", a.Kind, a.Species, spelling)
	return a
}

// recovery returns the summary of an alert whose measure is back within its limit.
func (s *State) recovery(r *Rules, a *Alert, e evidence) string {
	switch a.Kind {
	case Stability:
		return fmt.Sprintf("Counts are no longer unusually slow to return to normal: %s of a swing is still there %s later",
			plain.Percent(e.value), r.span(1))
	case Coherence:
		return fmt.Sprintf("The species no longer rise and fall together more than usual: %.2f on a scale of 0 to 1", e.value)
	case Threshold:
		sp := s.named(a.Species)
		return r.thresholdRecovery(sp, sp.watch.latest, e)
	}
	return fmt.Sprintf("%s is no longer far above its forecast, at %s in %s", a.Species, s.named(a.Species).shown.Rate(e.value), r.name(e.period))
}

// silentFiring returns the message of a site that has fallen silent.
func (s *State) silentFiring(r *Rules, site string, now time.Time) Alert {
	v := &s.visits
	present := r.period(now)
	missed := 0
	for period := v.origin + 1; period < present; period++ {
		if v.inSeason(r, period) {
			missed++
		}
	}
	return Alert{
		Site:    site,
		Kind:    Silent,
		State:   Firing,
		Period:  r.date(v.origin),
		Value:   float64(missed / v.interval),
		Limit:   float64(r.cfg.Silent.Missed),
		Summary: fmt.Sprintf("No counts have come in since %s, though one is expected %s", r.name(v.origin), r.every(v.interval)),
	}
}

// silentResolved returns the message that ends the firing silent alert a.
func (s *State) silentResolved(r *Rules, a Alert) Alert {
	a.Summary = "The silent alert for the site no longer applies: " + s.whyObsolete()
	origin := r.date(s.visits.origin)
	if s.visits.counted > 0 && origin > a.Period {
		a.Period = origin
		a.Value = 0
		a.Summary = "Counts are coming in again, the latest from " + r.name(s.visits.origin)
	}
	a.State = Resolved
	return a
}

// name returns a period as people say it: "the week of 15 June 2026".
func (r *Rules) name(period int) string {
	start := r.calendar.Start(period).Format(dateLayouts[r.step.Unit])
	switch {
	case r.step.N > 1:
		return "the " + r.span(1) + " from " + start
	case r.step.Unit == "w":
		return "the week of " + start
	}
	return start
}

// By the step's unit: its name, and how much of a period's first day to show.
var (
	units       = map[string]string{"d": "day", "w": "week", "mo": "month", "y": "year"}
	dateLayouts = map[string]string{"d": "2 January 2006", "w": "2 January 2006", "mo": "January 2006", "y": "2006"}
)

// span returns a number of periods as "a week" or "6 weeks".
func (r *Rules) span(periods int) string {
	if n := periods * r.step.N; n > 1 {
		return plain.Count(n, units[r.step.Unit])
	}
	return "a " + units[r.step.Unit]
}

// every returns a rhythm as "every week" or "every 2 weeks".
func (r *Rules) every(periods int) string {
	if periods*r.step.N == 1 {
		return "every " + units[r.step.Unit]
	}
	return "every " + r.span(periods)
}
