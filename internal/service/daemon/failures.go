package daemon

import (
	"errors"
	"time"

	"github.com/forecastd/forecastd/internal/service/store"
)

// failures remembers how recent sessions ended.
type failures struct {
	// last is the text of the last error.
	last string
	// inARow counts sessions that ended early, and repeats those with the last one's error.
	inARow, repeats int
	// rebuilds counts the damaged stores since a session last ran for an hour.
	rebuilds int
	// everServed says that some session got as far as finding its streams.
	everServed bool
	logged     time.Time
}

func (f *failures) note(err error, s *session) {
	served := s.streams != nil
	lasted := time.Since(s.began)
	if lasted > 30*time.Second || s.settled && lasted > time.Second {
		f.inARow = 0
	}
	if lasted > time.Hour {
		f.rebuilds = 0
	}
	if err.Error() != f.last || served {
		f.last, f.repeats = err.Error(), 0
	}
	if errors.Is(err, store.ErrDamaged) {
		f.rebuilds++
	}
	f.inARow++
	f.repeats++
	f.everServed = f.everServed || served
}

// worthLogging lets an error that keeps repeating be logged once a minute.
func (f *failures) worthLogging() bool {
	if f.repeats > 1 && time.Since(f.logged) < time.Minute {
		return false
	}
	f.logged = time.Now()
	return true
}

func (f *failures) pause() time.Duration {
	return time.Duration(min(f.inARow, 5)) * 100 * time.Millisecond
}
