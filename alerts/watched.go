package alerts

// Watched is what the stability or the coherence alert made of a counted period.
type Watched struct {
	// Value is the measure, and Limit what it was compared with.
	Value, Limit float64
	// OK is false if the period gave no measure.
	OK bool
}

// Watched returns the measures of the site's latest counted period.
func (s *State) Watched() (stability, coherence Watched) {
	return s.watched(&s.stability.latch), s.watched(&s.coherence.latch)
}

func (s *State) watched(l *latch) Watched {
	if *l == (latch{}) || l.latest.period != s.visits.origin {
		return Watched{}
	}
	return Watched{Value: l.latest.value, Limit: l.latest.limit, OK: true}
}
