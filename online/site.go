package online

import (
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/models"
)

// Site is the state of one site after some of its periods. Methods other than
// Observe may be called concurrently.
type Site model.Site

func (s *Site) inner() *model.Site { return (*model.Site)(s) }

// Observe folds in the next period. Periods must ascend, and may leave gaps; one
// that is empty or out of order is ignored.
func (s *Site) Observe(o ingest.Observation) { s.inner().Observe(o) }

// Clone returns a copy that shares nothing that changes.
func (s *Site) Clone() *Site { return (*Site)(s.inner().Clone()) }

// AppendBinary appends the site's exact state to dst.
func (s *Site) AppendBinary(dst []byte) ([]byte, error) { return s.inner().Encode(dst), nil }

// Norm returns a species' usual rate at the time of year of a period, and
// whether the site has counted that species.
func (s *Site) Norm(species string, period int) (rate float64, ok bool) {
	return s.inner().Norm(species, period)
}

// Interactions returns the order-1 fit to the seasonal anomalies of the species
// that are modelled jointly, and those species in the order of its rows. It
// leaves out species that are constant or whose counts cannot tell their
// persistence, so the list is empty while there is too little data. It allows for
// counting noise, and an effect between species that chance could explain is zero.
func (s *Site) Interactions() (species []string, fit models.MAR) { return s.inner().Interactions() }

// Changes returns the alert messages that take a subscriber from firing, the
// firing alerts last published for the site, to the site's present alerts: those
// resolved, also where their rule or species no longer exists, and those newly
// firing. A site with no counts resolves everything.
//
// now is the clock, and heard is when the site's newest count was stored. The
// clock raises the silent alert and lets the others lapse when counts stop; with a
// zero now it does neither.
func (s *Site) Changes(firing []alerts.Alert, now, heard time.Time) []alerts.Alert {
	return s.inner().Changes(firing, now, heard)
}

// NextReview returns when [Site.Changes] could next differ with no new count, or
// the zero time for never.
func (s *Site) NextReview(now, heard time.Time) time.Time { return s.inner().NextReview(now, heard) }
