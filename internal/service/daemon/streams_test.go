package daemon_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/daemon"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

func (r *running) awaitLatest(t *testing.T, site, text string) {
	t.Helper()
	rig.Eventually(t, func() error {
		if latest, err := r.Latest(site); !strings.Contains(latest, text) {
			return fmt.Errorf("the latest of %q lacks %s: %.200s", site, text, fmt.Sprint(latest, err))
		}
		return nil
	})
}

func TestSubscriberThatWasAwayNeedsNoStreamName(t *testing.T) {
	t.Parallel()
	r := start(t, testConfig(t))
	r.Send(append(weeks("north", 0, high...), rig.Message{Site: "north", Payload: []byte("{")})...)
	js, err := r.Conn.JetStream()
	rig.Must(t, err)
	for _, filter := range []string{"traps.forecast.>", "traps.alert.>", "traps.alert.north.threshold.>", "traps.rejected.>"} {
		sub, err := js.SubscribeSync(filter, nats.DeliverAll())
		rig.Must(t, err)
		if msg, err := sub.NextMsg(rig.Patience); err != nil || !strings.Contains(string(msg.Data), "north") {
			t.Errorf("%s: %v", filter, err)
		}
	}
}

func TestLatestWaitsForTheCountJustAcknowledged(t *testing.T) {
	t.Parallel()
	r := start(t, testConfig(t))
	r.Settle()
	for i, m := range weeks("north", 0, low...) {
		r.Send(m)
		asked := time.Now()
		latest, err := r.Latest("north")
		// Only an answer that has waited its time may be the older forecast.
		if !strings.Contains(latest, fmt.Sprintf(`"periods":%d}`, i+1)) && time.Since(asked) < 500*time.Millisecond {
			t.Fatalf("after %d counts: %.200s, %v", i+1, latest, err)
		}
	}
}

func TestPurgedResultsArePublishedAgain(t *testing.T) {
	t.Parallel()
	r := start(t, testConfig(t))
	r.Send(weeks("north", 0, high...)...)
	r.awaitStates(t, "threshold", "[firing]")
	want, err := r.Latest("north")
	rig.Must(t, err)
	for _, name := range []string{"TRAPS_FORECASTS", "TRAPS_ALERTS"} {
		stream, err := r.JS.Stream(t.Context(), name)
		rig.Must(t, err)
		rig.Must(t, stream.Purge(t.Context()))
		r.awaitLatest(t, "north", want)
		r.awaitStates(t, "threshold", "[firing]")
	}
}

func TestForecastThatAFormerOwnerGotThroughIsReplaced(t *testing.T) {
	t.Parallel()
	r := start(t, testConfig(t))
	r.Send(weeks("north", 0, 1, 2)...)
	r.Settle()
	want, err := r.Latest("north")
	rig.Must(t, err)
	former, err := r.Broker.Ensure(t.Context(), broker.Layout{Replicas: 1})
	rig.Must(t, err)
	var lease error
	sent, err := former.SetForecast(t.Context(), "north", []byte("outdated"), &broker.Published{}, func() error {
		defer func() { lease = broker.ErrNotOwner }()
		return lease
	})
	if !sent {
		t.Fatal(err)
	}
	r.awaitLatest(t, "north", want)
}

func TestAlertRemovedFromItsStreamHoldsNothingUp(t *testing.T) {
	t.Parallel()
	r := start(t, testConfig(t))
	r.Send(weeks("north", 1, high...)...)
	r.awaitStates(t, "threshold", "[firing]")
	r.Send(weeks("north", 0, low...)...)
	r.awaitStates(t, "threshold", "[firing resolved]")
	stream, err := r.JS.Stream(t.Context(), "TRAPS_ALERTS")
	rig.Must(t, err)
	resolved, err := stream.GetLastMsgForSubject(t.Context(), "traps.alert.north.threshold.*")
	rig.Must(t, err)
	rig.Must(t, stream.DeleteMsg(t.Context(), resolved.Sequence))
	r.Send(weeks("north", 0, high...)...)
	r.Settle()
	r.Send(weeks("north", 0, low...)...)
	rig.Eventually(t, func() error {
		if states := r.states("threshold"); !strings.HasSuffix(states, "firing resolved]") {
			return fmt.Errorf("the alerts are %s", states)
		}
		return nil
	})
}

func TestStreamSetToExpireStopsTheDaemon(t *testing.T) {
	t.Parallel()
	d, err := daemon.Start(t.Context(), daemon.Options{Config: testConfig(t), Logger: zerolog.Nop()})
	rig.Must(t, err)
	c := rig.Dial(t, d.NATSURL())
	c.Settle()
	stream, err := c.JS.Stream(t.Context(), "TRAPS_COUNTS")
	rig.Must(t, err)
	cfg := stream.CachedInfo().Config
	cfg.MaxAge = time.Hour
	_, err = c.JS.UpdateStream(t.Context(), cfg)
	rig.Must(t, err)
	if err := d.Wait(); err == nil || !strings.Contains(err.Error(), "remove its limits") {
		t.Errorf("the daemon ended with %v", err)
	}
}

func TestOddSiteIDs(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	r := start(t, cfg)
	ids := []string{"_", "3", "a*", "*a", ">a", "$1", "{{wildcard(1)}}", `"\`, "\u00a0", "\u2028", "<b>/é%2F"}
	for _, id := range ids {
		r.sendMarked(t, weeks(id, 1, high...))
		r.Send(weeks(id, 0, 50)...)
	}
	r.Settle()
	r = rebuild(t, r, cfg)
	r.awaitStates(t, "threshold", fmt.Sprint(strings.Fields(strings.Repeat("firing ", len(ids)))))
	for _, id := range ids {
		r.awaitLatest(t, id, `"periods":11`)
	}
}
