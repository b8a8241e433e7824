package alerts

import (
	"slices"
	"time"

	"github.com/forecastd/forecastd/ingest"
)

// Changes returns the messages that take a subscriber from the firing alerts last
// published for the site to its present ones: first those resolved, then those
// newly firing. now is the clock, and heard is when the site's newest count was
// stored. With a zero now, no alert lapses and silent is left as it is.
func (s *State) Changes(r *Rules, site string, firing []Alert, now, heard time.Time) []Alert {
	var changes []Alert
	lapsed := !now.IsZero() && s.anyFiring() && !now.Before(s.lapsesAt(r, heard))
	for _, a := range firing {
		if l := s.latch(a.Kind, a.Species); a.Kind == Silent {
			if !s.staysSilent(r, &a, now) {
				changes = append(changes, s.reporting(r, a))
			}
		} else if lapsed || l == nil || !l.firing {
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
		changes = append(changes, s.silent(r, site, now))
	}
	return changes
}

// NextReview returns when [State.Changes] could next differ with no new count, or
// the zero time for never.
func (s *State) NextReview(r *Rules, now, heard time.Time) time.Time {
	var next time.Time
	if due, ok := s.silentFrom(r, heard); ok {
		// Once a site is due, the alert can be newly raised only as a season opens.
		if present := r.period(now); due > present {
			next = r.start(due)
		} else if !s.visits.inSeason(r, present) {
			if opens, ok := s.visits.nextInSeason(r, present); ok {
				next = r.start(opens)
			}
		}
	}
	if s.anyFiring() {
		if lapse := s.lapsesAt(r, heard); lapse.After(now) && (next.IsZero() || lapse.Before(next)) {
			return lapse
		}
	}
	return next
}

// lapsesAt returns when the alerts that rest on counts go stale. Old counts that
// have just arrived get their full time.
func (s *State) lapsesAt(r *Rules, heard time.Time) time.Time {
	return r.start(max(s.visits.origin, r.period(heard)) + s.visits.patience(r) + 1)
}

// silentFrom returns the period from which the site is silent, unless it never
// will be, or was dormant when its last count arrived.
func (s *State) silentFrom(r *Rules, heard time.Time) (period int, ok bool) {
	if !r.cfg.Silent.Enabled {
		return 0, false
	}
	due, ok := s.visits.due(r)
	return due, ok && heard.Before(r.start(due).AddDate(0, 0, r.cfg.Silent.DormantDays))
}

func (s *State) fallsSilent(r *Rules, now, heard time.Time) bool {
	present := r.period(now)
	if present-s.visits.origin <= s.visits.allowance(r) {
		return false
	}
	due, ok := s.silentFrom(r, heard)
	return ok && due <= present && s.visits.inSeason(r, present)
}

// staysSilent reports whether a firing silent alert still holds. The end of the
// season does not resolve it, and nor does a count too old to end the silence.
func (s *State) staysSilent(r *Rules, a *Alert, now time.Time) bool {
	switch {
	case s.visits.counted == 0:
		return false
	case now.IsZero():
		return true
	case !r.cfg.Silent.Enabled:
		return false
	case r.date(s.visits.origin) <= a.Period && a.Limit == float64(r.cfg.Silent.Missed):
		return true
	}
	due, ok := s.visits.due(r)
	return ok && due <= r.period(now)
}

// latch returns that of an alert, or nil if it has none.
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
	offer := func(kind, species string, l *latch) {
		if l.firing {
			visit(kind, species, l)
		}
	}
	offer(Stability, "", &s.stability.latch)
	offer(Coherence, "", &s.coherence.latch)
	for i := range s.species {
		sp := &s.species[i]
		offer(Threshold, sp.name, &sp.threshold)
		offer(Outbreak, sp.name, &sp.outbreak)
	}
}

func (s *State) anyFiring() (found bool) {
	s.eachFiring(func(string, string, *latch) { found = true })
	return found
}

func (r *Rules) period(t time.Time) int { return r.calendar.Period(ingest.Instant(t)) }

// start returns the moment at which a period begins in the network's zone.
func (r *Rules) start(period int) time.Time {
	return r.calendar.Resolve(ingest.LocalTime(r.calendar.Start(period)))
}

func (r *Rules) date(period int) string { return r.calendar.Start(period).Format(time.DateOnly) }
