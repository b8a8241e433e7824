package alerts

import "time"

// silentFrom returns the period from which the site is silent, unless it never
// will be, or was dormant when its last count arrived.
func (s *State) silentFrom(r *Rules, heard time.Time) (period int, ok bool) {
	if !r.cfg.Silent.Enabled {
		return 0, false
	}
	due, ok := s.visits.due(r)
	return due, ok && heard.Before(r.start(due).AddDate(0, 0, r.cfg.Silent.DormantDays))
}

// silentNow returns the silent alert, if it should be firing now.
func (s *State) silentNow(r *Rules, site string, firing []Alert, now, heard time.Time) (Alert, bool) {
	was := find(firing, &Alert{Kind: Silent})
	switch {
	case was == nil && !now.IsZero() && s.fallsSilent(r, now, heard):
		return s.silentFiring(r, site, now), true
	case was == nil || !s.staysSilent(r, was, now):
		return Alert{}, false
	case now.IsZero():
		return *was, true
	}
	return s.silentFiring(r, site, now), true
}

// fallsSilent reports whether a silent alert should be raised now: the site has
// missed too many visits, and this is a time of year at which it reports.
func (s *State) fallsSilent(r *Rules, now, heard time.Time) bool {
	present := r.period(now)
	if present-s.visits.origin <= s.visits.allowedMisses(r) {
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
		// No newer count has come, and the rule is still the one that fired.
		return true
	}
	due, ok := s.visits.due(r)
	return ok && due <= r.period(now)
}

// nextSilenceReview returns when the silent alert could next be raised, or the
// zero time for never.
func (s *State) nextSilenceReview(r *Rules, now, heard time.Time) time.Time {
	due, ok := s.silentFrom(r, heard)
	if !ok {
		return time.Time{}
	}
	present := r.period(now)
	if due > present {
		return r.start(due)
	}
	// Once a site is due, the alert can be newly raised only as a season opens.
	if s.visits.inSeason(r, present) {
		return time.Time{}
	}
	opens, ok := s.visits.nextInSeason(r, present)
	if !ok {
		return time.Time{}
	}
	return r.start(opens)
}
