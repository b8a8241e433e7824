package model

// HasThresholds reports whether any species has a threshold at this site.
func (s *Site) HasThresholds() bool { return len(s.model.setup.Thresholds)+len(s.model.thresholds) > 0 }
