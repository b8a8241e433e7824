package alerts

import (
	"slices"
	"time"
)

// Changes returns the messages that take a subscriber from the firing alerts last
// published for the site to its present ones: first those resolved, then those
// newly firing. now is the clock, and heard is when the site's newest count was
// stored. With a zero now, no alert lapses and silent is left as it is.
func (s *State) Changes(r *Rules, site string, firing []Alert, now, heard time.Time) []Alert {
	var changes []Alert
	lapsed := !now.IsZero() && s.anyFiring() && !now.Before(s.lapsesAt(r, heard))
	for _, a := range firing {
		if a.Kind == Silent {
			if !s.staysSilent(r, &a, now) {
				changes = append(changes, s.silentResolved(r, a))
			}
			continue
		}
		l := s.latch(a.Kind, a.Species)
		if lapsed || l == nil || !l.firing {
			changes = append(changes, s.resolved(r, a, l))
		}
	}
	published := func(kind, species string) bool {
		return slices.ContainsFunc(firing, func(a Alert) bool { return a.Kind == kind && a.Species == species })
	}
	s.eachFiring(func(kind, species string, l *latch) {
		if !lapsed && !published(kind, species) {
			changes = append(changes, r.firing(Alert{Site: site, Kind: kind, Species: species}, l.evidence))
		}
	})
	if !now.IsZero() && !published(Silent, "") && s.fallsSilent(r, now, heard) {
		changes = append(changes, s.silentFiring(r, site, now))
	}
	return changes
}

// NextReview returns when [State.Changes] could next differ with no new count, or
// the zero time for never.
func (s *State) NextReview(r *Rules, now, heard time.Time) time.Time {
	next := s.nextSilenceReview(r, now, heard)
	if !s.anyFiring() {
		return next
	}
	lapse := s.lapsesAt(r, heard)
	if lapse.After(now) && (next.IsZero() || lapse.Before(next)) {
		return lapse
	}
	return next
}

// lapsesAt returns when the alerts that rest on counts go stale. Old counts that
// have just arrived get their full time.
func (s *State) lapsesAt(r *Rules, heard time.Time) time.Time {
	latest := max(s.visits.origin, r.period(heard))
	return r.start(latest + s.visits.longestGap(r) + 1)
}

// latch returns the latch behind an alert, or nil if it has none.
func (s *State) latch(kind, name string) *latch {
	at, known := s.find(name)
	switch {
	case kind == Stability:
		return &s.stability.latch
	case kind == Coherence:
		return &s.coherence.latch
	case kind == Threshold && known:
		return &s.species[at].threshold
	case kind == Outbreak && known:
		return &s.species[at].outbreak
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
