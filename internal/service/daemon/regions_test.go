package daemon_test

import (
	"fmt"
	"maps"
	"testing"
	"time"

	"github.com/forecastd/forecastd/internal/testkit/rig"
)

func TestRegionsGiveTheFileCommandsForecastsInAnyOrder(t *testing.T) {
	t.Parallel()
	s := rig.NewRegionScenario(t, 1)
	cfg := testConfig(t)
	want, alone := s.RegionForecasts(t, cfg), s.Forecasts(t, cfg)
	if young := s.Clean[5].ID; want[young] == alone[young] {
		t.Fatal("the young site borrows nothing")
	}
	r := start(t, cfg)
	// The first site is described before its counts, and the last after.
	sent := 0
	for i, site := range s.Clean {
		upTo := i * len(s.Messy) / (len(s.Clean) - 1)
		r.Send(s.Messy[sent:upTo]...)
		sent = upTo
		r.Describe(site.ID, rig.Valley)
	}
	r.Expect(want)

	// A region that loses its old sites has nothing to lend.
	for _, site := range s.Clean[:3] {
		r.Describe(site.ID, `{"region":null}`)
	}
	r.Expect(alone)
	for _, site := range s.Clean[:3] {
		r.Describe(site.ID, rig.Valley)
	}
	// What a deposed worker sends late is put right.
	r.Expect(want)
	r.sendFact(t, "years", s.Clean[0].ID, "null")
	r.survivesEveryLoss(t, want)
}

func (r *running) latest(t *testing.T, sites ...string) map[string]string {
	t.Helper()
	r.Settle()
	forecasts := map[string]string{}
	for _, site := range sites {
		var err error
		forecasts[site], err = r.Latest(site)
		rig.Must(t, err)
	}
	return forecasts
}

func TestOnlyAFinishedYearReachesTheNeighbours(t *testing.T) {
	t.Parallel()
	r := start(t, testConfig(t))
	setClock := func(year int, month time.Month) {
		r.ahead.Store(int64(time.Until(time.Date(year, month, 20, 12, 0, 0, 0, time.UTC))))
	}
	june := func(year, day int) time.Time { return time.Date(year, time.June, day, 0, 0, 0, 0, time.UTC) }
	const last, this = 2018, 2019
	setClock(this, time.July)
	r.Describe("old", rig.Valley)
	r.Describe("young", rig.Valley)
	r.Send(count("old", june(last, 1), 5), count("old", june(last, 8), 40), count("old", june(last, 15), 9), count("young", june(this, 1), 4))
	awaitFacts := func(want int) {
		t.Helper()
		rig.Eventually(t, func() error {
			if got := len(r.Stored("TRAPS_FACTS")); got < want {
				return fmt.Errorf("%d facts, want %d", got, want)
			}
			return nil
		})
	}
	awaitFacts(3)
	before, facts := r.latest(t, "young"), len(r.Stored("TRAPS_FACTS"))

	// A neighbour is refolded only by a fact.
	r.Send(count("old", june(this, 1), 500), count("old", june(this, 8), 900))
	if !maps.Equal(r.latest(t, "young"), before) || len(r.Stored("TRAPS_FACTS")) != facts {
		t.Error("this year's counts reached a neighbour")
	}

	r.Send(count("old", june(last, 8), 400))
	awaitFacts(facts + 1)
	if maps.Equal(r.latest(t, "young"), before) {
		t.Error("a correction of last year did not reach the young site")
	}

	// With no message at all, the new year sends both sites' last one.
	setClock(this+1, time.January)
	awaitFacts(facts + 3)
}
