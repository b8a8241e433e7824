package daemon_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

func TestForecastDependsOnlyOnCountsAsLastCorrected(t *testing.T) {
	for seed := range uint64(8) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(seed, 2))
			cfg := testConfig(t)
			cfg.Absent = []string{"missing", "zero"}[seed%2]
			cfg.Timezone = []string{"UTC", "Pacific/Auckland", "America/Santiago"}[seed%3]
			scenario := rig.NewScenario(t, seed, 2, []int{5, 40, 150, 200}[seed/2])
			r := start(t, cfg)
			for _, m := range scenario.Messy {
				r.Send(m)
				switch luck := rng.IntN(150); {
				case luck == 0:
					r.stop()
					r = start(t, cfg)
				case luck < 5:
					r.Settle()
				}
			}
			r.Expect(scenario.Forecasts(t, cfg))
			if rejected := r.Rejections(); len(rejected) > 0 {
				t.Errorf("rejected: %+v", rejected)
			}
		})
	}
}

func TestChangedSettingsRefoldTheKeptCounts(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	scenario := rig.NewScenario(t, 1, 2, 60)
	r := start(t, cfg)
	r.Send(scenario.Messy...)
	r.Expect(scenario.Forecasts(t, cfg))
	for _, change := range []func(){
		func() { cfg.Model.Order = 3 },
		func() { cfg.Absent = "zero" },
		func() { cfg.Step = config.Step{N: 1, Unit: "mo"} },
		func() { cfg.Step, cfg.Timezone = config.Step{N: 1, Unit: "w"}, "Asia/Tokyo" },
	} {
		r.stop()
		change()
		r = start(t, cfg)
		r.Expect(scenario.Forecasts(t, cfg))
	}
}

func TestSendingAgainPublishesNothing(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	messages := weeks("north", 0, 3, 5, 4, 8, 6)
	r := start(t, cfg)
	r.Send(messages...)
	r.Settle()
	before := len(r.Stored("TRAPS_FORECASTS"))
	r.Send(messages...)
	r.Settle()
	r.stop()
	r = start(t, cfg)
	r.Settle()
	if after := len(r.Stored("TRAPS_FORECASTS")); after != before || before == 0 {
		t.Errorf("%d forecasts became %d", before, after)
	}
}

func TestSubscribersGetForecastsOnThePublicSubject(t *testing.T) {
	t.Parallel()
	r := start(t, testConfig(t))
	sub, err := r.Conn.SubscribeSync("traps.forecast.Süd_1")
	rig.Must(t, err)
	rig.Must(t, r.Conn.Publish("traps.counts.Süd_1", []byte(`{"time":"2025-06-04","counts":{"a":2}}`)))
	msg, err := sub.NextMsg(rig.Patience)
	rig.Must(t, err)
	if !strings.Contains(string(msg.Data), `"site":"Süd_1","origin":"2025-06-02"`) {
		t.Errorf("forecast: %s", msg.Data)
	}
	if latest, err := r.Latest("Süd_1"); latest != string(msg.Data) {
		t.Errorf("latest: %s, %v", latest, err)
	}
	for _, site := range []string{"nowhere", "*", "a.b"} {
		if latest, err := r.Latest(site); !strings.HasPrefix(latest, `{"error":"no forecast`) {
			t.Errorf("latest of %s: %s, %v", site, latest, err)
		}
	}
}

func TestWithdrawingEveryCountRemovesTheForecast(t *testing.T) {
	t.Parallel()
	r := start(t, testConfig(t))
	r.Send(rig.Message{Site: "north", Payload: []byte(`{"time":"2025-06-04","counts":{"a":2}}`)})
	r.Settle()
	r.Send(rig.Message{Site: "north", Payload: []byte(`{"time":"2025-06-04T00:00:00Z","counts":{"a":null}}`)})
	r.Settle()
	if latest, err := r.Latest("north"); !strings.HasPrefix(latest, `{"error"`) {
		t.Errorf("latest: %s, %v", latest, err)
	}
}

func TestRetiredSiteComesBackOnlyWithALaterCount(t *testing.T) {
	t.Parallel()
	r := start(t, testConfig(t))
	history := weeks("north", 1, slices.Repeat([]float64{50}, 10)...)
	r.Send(history...)
	r.awaitStates(t, "threshold", "[firing]")

	sender := r.Broker.NewSender()
	retirement := ledger.Item{RetiredThrough: ingest.LocalTime(time.Now().AddDate(0, 0, -7))}
	rig.Must(t, sender.Restore(t.Context(), "north", []ledger.Item{retirement}, false))
	rig.Must(t, sender.Wait(t.Context()))
	r.Send(history...)
	r.awaitStates(t, "threshold", "[firing resolved]")
	if latest, err := r.Latest("north"); !strings.HasPrefix(latest, `{"error"`) {
		t.Errorf("latest of a retired site: %s, %v", latest, err)
	}
	if list := r.Alerts(); !strings.Contains(list[len(list)-1].Summary, "retired") {
		t.Errorf("the last alert says %q", list[len(list)-1].Summary)
	}

	r.Send(weeks("north", 0, 50)...)
	r.Settle()
	if latest, err := r.Latest("north"); !strings.Contains(latest, `"periods":11`) {
		t.Errorf("latest after its return: %.200s, %v", latest, err)
	}
}
