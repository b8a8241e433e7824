package natsd

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/base/syserr"
	"github.com/forecastd/forecastd/internal/service/access"
)

// A logger passes the server's log to zerolog. Notices are for debugging only,
// and complaints are rationed because any stranger can cause one.
type logger struct {
	log, rationed zerolog.Logger
	guard         *access.Guard

	running atomic.Bool
	// failure is the first fatal error before running.
	failure atomic.Pointer[string]
}

func newLogger(log zerolog.Logger, guard *access.Guard) *logger {
	log = log.With().Str("part", "nats").Logger()
	return &logger{log: log, rationed: log.Sample(&zerolog.BurstSampler{Burst: 20, Period: time.Minute}), guard: guard}
}

func (l *logger) write(event *zerolog.Event, format string, args []any) {
	if event.Enabled() {
		event.Msg(plain.Terminal(l.guard.Scrub(fmt.Sprintf(format, args...))))
	}
}

func (l *logger) Tracef(string, ...any)              {}
func (l *logger) Debugf(string, ...any)              {}
func (l *logger) Noticef(format string, args ...any) { l.write(l.log.Debug(), format, args) }
func (l *logger) Warnf(format string, args ...any)   { l.write(l.rationed.Warn(), format, args) }
func (l *logger) Errorf(format string, args ...any)  { l.write(l.rationed.Error(), format, args) }

// Fatalf is the only way in which the server tells why it could not start.
func (l *logger) Fatalf(format string, args ...any) {
	if l.running.Load() {
		l.write(l.log.Error(), format, args)
		return
	}
	l.failure.CompareAndSwap(nil, new(fmt.Sprintf(format, args...)))
}

// started ends the start-up and returns its failure, if any, with a remedy.
func (l *logger) started(cfg config.Config) error {
	l.running.Store(true)
	failure := l.failure.Load()
	switch {
	case failure == nil:
		return nil
	case !syserr.AddressInUse.In(*failure):
		return errors.New("start NATS: " + *failure)
	case strings.Contains(*failure, "MQTT"):
		return fmt.Errorf("the MQTT address %s is in use; stop what listens there, or choose another with the setting mqtt", cfg.MQTT)
	}
	return fmt.Errorf("the NATS address %s is in use; choose another with --listen, or if that is your own NATS, use it with --nats", cfg.Listen)
}
