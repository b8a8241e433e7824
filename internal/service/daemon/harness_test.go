package daemon_test

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/daemon"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

func testConfig(t *testing.T) config.Config {
	cfg := config.Default()
	cfg.Data, cfg.Listen, cfg.HTTP = t.TempDir(), "127.0.0.1:0", "127.0.0.1:0"
	cfg.Thresholds = map[string]float64{"Cydia pomonella": 12}
	return cfg
}

// running is a daemon in this process, with a client.
type running struct {
	*rig.Client
	*daemon.Daemon
	cfg  config.Config
	stop func()
	// ahead is how far its clock is set forward.
	ahead atomic.Int64
}

func start(t *testing.T, cfg config.Config) *running {
	t.Helper()
	r := &running{cfg: cfg}
	ctx, cancel := context.WithCancel(context.Background())
	d, err := daemon.Start(ctx, daemon.Options{
		Config: cfg, Logger: zerolog.New(t.Output()).Level(zerolog.WarnLevel),
		Now: func() time.Time { return time.Now().Add(time.Duration(r.ahead.Load())) },
	})
	if err != nil {
		cancel()
		t.Fatal(err)
	}
	r.Daemon, r.Client = d, rig.Dial(t, d.NATSURL())
	r.stop = sync.OnceFunc(func() {
		r.Conn.Close()
		cancel()
		if err := d.Wait(); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(r.stop)
	return r
}

// count is a message with one count of the codling moth.
func count(site string, day time.Time, n float64) rig.Message {
	return rig.Message{Site: site, Payload: fmt.Appendf(nil, `{"time":%q,"counts":{"Cydia pomonella":%v}}`, day.Format(time.DateOnly), n)}
}

// weeks returns a count for each week up to the one that is some weeks ago.
func weeks(site string, ago int, counts ...float64) (messages []rig.Message) {
	for i, n := range counts {
		messages = append(messages, count(site, time.Now().AddDate(0, 0, -7*(ago+len(counts)-1-i)), n))
	}
	return messages
}

// states returns the stored changes of one kind of alert, but for stale ones.
func (r *running) states(kind string) string {
	var states []string
	for _, a := range r.Alerts() {
		if a.Kind == kind && !a.Stale {
			states = append(states, a.State)
		}
	}
	return fmt.Sprint(states)
}

func (r *running) awaitStates(t *testing.T, kind, want string) {
	t.Helper()
	r.Settle()
	rig.Eventually(t, func() error {
		if got := r.states(kind); got != want {
			return fmt.Errorf("%s alerts are %s, want %s", kind, got, want)
		}
		return nil
	})
}
