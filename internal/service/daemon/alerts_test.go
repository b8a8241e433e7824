package daemon_test

import (
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/forecastd/forecastd/internal/testkit/rig"
)

var high, low = slices.Repeat([]float64{50}, 10), slices.Repeat([]float64{0}, 30)

func TestRestartNeitherRepeatsAnAlertNorLosesItsRecovery(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	r := start(t, cfg)
	sub, err := r.Conn.SubscribeSync("traps.alert.north.threshold")
	rig.Must(t, err)
	r.Send(weeks("north", 1, high...)...)
	_, err = sub.NextMsg(rig.Patience)
	rig.Must(t, err)
	r.stop()

	r = start(t, cfg)
	r.awaitStates(t, "threshold", "[firing]")
	r.Send(weeks("north", 0, low...)...)
	r.awaitStates(t, "threshold", "[firing resolved]")
}

func (r *running) sendMarked(t *testing.T, messages []rig.Message) {
	for _, m := range messages {
		_, err := r.JS.PublishMsg(t.Context(), &nats.Msg{Subject: "traps.counts." + m.Site, Data: m.Payload, Header: nats.Header{"Forecastd-More": {"1"}}})
		rig.Must(t, err)
	}
	r.Settle()
}

func TestAlertsWaitForTheEndOfALoad(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	r := start(t, cfg)
	r.sendMarked(t, weeks("north", len(low)+1, high...))
	r.stop()
	r = start(t, cfg)
	r.sendMarked(t, weeks("north", 1, low...))
	r.Send(weeks("north", 0, 0)...)
	r.awaitStates(t, "threshold", "[]")
}

func TestAMinutesQuietEndsALoad(t *testing.T) {
	t.Parallel()
	r := start(t, testConfig(t))
	r.sendMarked(t, weeks("north", 0, high...))
	r.awaitStates(t, "threshold", "[]")
	r.ahead.Store(int64(62 * time.Second))
	r.awaitStates(t, "threshold", "[firing]")
}

func TestTheClockRaisesSilentButNotForADormantSite(t *testing.T) {
	t.Parallel()
	r := start(t, testConfig(t))
	steady := slices.Repeat([]float64{1}, 110)
	r.sendMarked(t, slices.Concat(weeks("active", 1, steady...), weeks("dormant", 201, steady...)))
	r.Send(slices.Concat(weeks("active", 0, 1), weeks("dormant", 200, 1))...)
	r.awaitStates(t, "silent", "[]")
	r.ahead.Store(int64(6 * 7 * 24 * time.Hour))
	r.awaitStates(t, "silent", "[firing]")
	if site := r.Alerts()[0].Site; site != "active" {
		t.Errorf("%s is called silent", site)
	}
}
