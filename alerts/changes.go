package alerts

import (
	"slices"
	"time"

	"github.com/forecastd/forecastd/internal/base/names"
)

// Changes returns the messages that take a subscriber from the firing alerts last
// published for the site, stale ones included, to its present ones: first those
// resolved, then those newly firing. now is the clock, and heard is when the site's
// newest count was stored. With a zero now, no alert lapses or is found stale, and
// silent is left as it is.
func (s *State) Changes(r *Rules, site string, firing []Alert, now, heard time.Time) []Alert {
	changes, _ := s.Review(r, site, firing, now, heard, nil)
	return changes
}

// Review returns what [State.Changes] does, and each alert that fires after those
// changes with its figures as they stand now.
//
// judged holds alerts that were decided from today's outlook. Each, [Firing] or
// [Resolved], overrules the alert of its kind, species and event that follows
// from counts. It is never stale, and resolves once it is no longer among them.
//
// An alert keeps the spelling of its species under which it was announced, since
// subscribers know it by that.
func (s *State) Review(r *Rules, site string, firing []Alert, now, heard time.Time, judged []Alert) (changes, present []Alert) {
	present = s.present(r, site, now, heard, judged)
	if !now.IsZero() {
		present = slices.DeleteFunc(present, func(a Alert) bool { return s.endedBetweenVisits(a, firing, judged) })
	}
	if silent, ok := s.silentNow(r, site, firing, now, heard); ok {
		present = append(present, silent)
	}
	for i := range present {
		if was := find(firing, &present[i]); was != nil {
			present[i].Species = was.Species
		}
		present[i] = s.complete(site, present[i])
	}
	for _, was := range firing {
		is := find(present, &was)
		switch {
		case is != nil && is.Species != was.Species:
			changes = append(changes, s.complete(site, joined(was, is.Species)))
		case is == nil, is.Stale && !was.Stale:
			// Whoever was told of an alert must hear that it is over, though it goes on as a stale one.
			changes = append(changes, s.complete(site, s.ending(r, was, find(judged, &was))))
		}
	}
	for _, is := range present {
		was := find(firing, &is)
		switch {
		case was == nil, was.Stale != is.Stale && !now.IsZero():
			changes = append(changes, is)
		case was.Tier != is.Tier:
			is.PreviousTier = was.Tier
			changes = append(changes, is.sealed())
		}
	}
	return changes, present
}

// Apply returns the alerts that fire after some changes, in the memory of those
// that fired before.
func Apply(firing, changes []Alert) []Alert {
	for _, change := range changes {
		firing = slices.DeleteFunc(firing, func(a Alert) bool { return a.Identity() == change.Identity() })
		if change.State == Firing {
			firing = append(firing, change)
		}
	}
	return firing
}

// find returns the alert among one site's that is the same alert as a, or nil.
// Of several spellings, a's own wins.
func find(list []Alert, a *Alert) (found *Alert) {
	for i := range list {
		b := &list[i]
		switch {
		case b.Kind != a.Kind || b.Event != a.Event:
		case b.Species == a.Species:
			return b
		case found == nil && names.Same(b.Species, a.Species):
			found = b
		}
	}
	return found
}

// endedBetweenVisits reports whether a threshold alert fires only by its delay to
// clear, although it was judged from today before the latest count and is not on.
// To announce it would be to warn of a chance that is within the limit.
func (s *State) endedBetweenVisits(a Alert, firing, judged []Alert) bool {
	if a.Kind != Threshold || a.Stale || find(firing, &a) != nil || find(judged, &a) != nil {
		return false
	}
	sp := s.named(a.Species)
	l := &sp.threshold
	skippedAPeriod := l.latest.period-l.period > l.run
	return l.easing() && skippedAPeriod && !sp.watch.raised.rule.FirstCatch
}

// present returns the alerts that should be firing now, but for silent.
func (s *State) present(r *Rules, site string, now, heard time.Time, judged []Alert) []Alert {
	var present []Alert
	for _, a := range judged {
		if a.State == Firing {
			present = append(present, a)
		}
	}
	if !s.anyFiring() {
		return present
	}
	lapse, stale := s.lapsesAt(r, now, heard)
	if !now.IsZero() && !now.Before(lapse) {
		return present
	}
	s.eachFiring(func(kind, species string, l *latch) {
		a := Alert{Site: site, Kind: kind, Species: species, Stale: stale}
		overruled := find(judged, &a)
		if overruled == nil || stale && overruled.State != Firing {
			present = append(present, s.firing(r, a, l))
		}
	})
	return present
}

// ending returns the message that resolves the firing alert a. verdict is what
// the outlook made of it, or nil.
func (s *State) ending(r *Rules, a Alert, verdict *Alert) Alert {
	a.PreviousTier = ""
	a.Advice = ""
	switch {
	case a.Kind == Silent:
		return s.silentResolved(r, a)
	case verdict == nil || a.Stale:
		return s.resolved(r, a, s.latch(a.Kind, a.Species))
	}
	ended := *verdict
	ended.Species = a.Species
	ended.Tier = a.Tier
	return ended
}

// complete fills in what every message of the site has.
func (s *State) complete(site string, a Alert) Alert {
	a.Site = site
	if sp := s.named(a.Species); sp != nil && sp.shown.Name != "" {
		a.Unit = sp.per.Name()
	} else if unit := s.Unit(); unit != "" {
		a.Unit = unit
	}
	return a.sealed()
}

// NextReview returns when [State.Changes] could next differ with no new count, or
// the zero time for never.
func (s *State) NextReview(r *Rules, now, heard time.Time) time.Time {
	next := s.nextSilenceReview(r, now, heard)
	if !s.anyFiring() {
		return next
	}
	lapse, _ := s.lapsesAt(r, now, heard)
	if lapse.After(now) && (next.IsZero() || lapse.Before(next)) {
		return lapse
	}
	return next
}

// lapsesAt returns when the alerts that rest on counts end for want of newer ones.
// That goes by the counts' own dates. Where it was past before they arrived, the
// alerts are stale, and stay so for as long as fresh ones would have fired.
func (s *State) lapsesAt(r *Rules, now, heard time.Time) (lapse time.Time, stale bool) {
	lifetime := s.visits.longestGap(r) + 1
	lapse = r.start(s.visits.origin + lifetime)
	if now.IsZero() || now.Before(lapse) || heard.Before(lapse) {
		return lapse, false
	}
	return r.start(r.period(heard) + lifetime), true
}

// latch returns the latch behind an alert, or nil if it has none.
func (s *State) latch(kind, name string) *latch {
	sp := s.named(name)
	switch {
	case kind == Stability:
		return &s.stability.latch
	case kind == Coherence:
		return &s.coherence.latch
	case kind == Threshold && sp != nil:
		return &sp.threshold
	case kind == Outbreak && sp != nil:
		return &sp.outbreak
	}
	return nil
}

func (s *State) eachFiring(visit func(kind, species string, l *latch)) {
	visitIfFiring := func(kind, species string, l *latch) {
		if l.firing {
			visit(kind, species, l)
		}
	}
	visitIfFiring(Stability, "", &s.stability.latch)
	visitIfFiring(Coherence, "", &s.coherence.latch)
	for i := range s.species {
		sp := &s.species[i]
		visitIfFiring(Threshold, sp.name, &sp.threshold)
		visitIfFiring(Outbreak, sp.name, &sp.outbreak)
	}
}

func (s *State) anyFiring() (found bool) {
	s.eachFiring(func(string, string, *latch) { found = true })
	return found
}
