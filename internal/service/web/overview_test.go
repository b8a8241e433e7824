package web

import (
	"context"
	"encoding/json"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/online"
)

// line returns the forecast of one species that has a threshold of 5.
func line(species, origin string, last float64, medians, chances []float64) online.Forecast {
	f := online.Forecast{Origin: origin, Observed: []online.Observed{{Species: species, Start: origin, Rate: last, Threshold: new(5.0)}}}
	for i, median := range medians {
		f.Forecasts = append(f.Forecasts, online.Prediction{
			Species: species, Lead: i + 1, Start: day(origin).AddDate(0, 0, 7*i+7).Format(time.DateOnly), Median: median, Exceedance: &chances[i],
			Intervals: []online.Interval{{Level: 0.5, Lower: median, Upper: median}, {Level: 0.8, Lower: median / 2, Upper: median * 2}},
		})
	}
	return f
}

func (r *rig) put(id string, f online.Forecast) {
	r.with(func() { r.publish(id, must(json.Marshal(f))) })
}

func (r *rig) listed(query string) string {
	r.Helper()
	var ids []string
	for _, row := range decode[siteList](r.get("/api/v1/sites?" + query)).Sites {
		ids = append(ids, row.Site)
	}
	return strings.Join(ids, " ")
}

func TestEmptyPageShowsACountThatWorks(t *testing.T) {
	r := newRig(t)
	page := r.get("/").want(200, "forecastd publish counts.csv --nats nats://127.0.0.1:14222", "curl "+r.base+"/api/v1/counts/north", "traps.counts.north")
	r.get("/api/v1/sites").want(200, `"total":0`, `"sites":[]`)
	r.get("/api/v1/alerts").want(200, `"alerts":[]`)
	r.get("/api/v1/rejections").want(200, `"rejections":[]`)

	_, example, _ := strings.Cut(page.body, "-d '")
	example, _, _ = strings.Cut(example, "'")
	r.post("north", example).want(200)
	r.get("/").want(200, "1 site", `href="/sites/north"`).lacks("No counts yet")
}

func TestRowFollowsTheLeadingSpecies(t *testing.T) {
	r := newRig(t)
	f := line("abundant", "2024-06-03", 900, []float64{900, 900, 900}, []float64{0.1, 0.1, 0.1})
	risky := line("risky", "2024-06-03", 1, []float64{2, 6, 3}, []float64{0.2, 0.7, 0.3})
	f.Name, f.Observed, f.Forecasts = "North Block", append(f.Observed, risky.Observed...), append(f.Forecasts, risky.Forecasts...)
	r.put("north", f)
	r.fire("north", alerts.Threshold, "2024-06-03", "Moths are coming")

	want := []siteRow{{
		Site: "north", Name: "North Block", Origin: "2024-06-03", Firing: []string{"threshold"}, SpeciesCount: 2, Species: "risky",
		Shown:   alerts.Unit{Factor: 1},
		Last:    lastRate{"2024-06-03", 1},
		Next:    nextRate{"2024-06-10", 2, online.Interval{Level: 0.8, Lower: 1, Upper: 4}},
		Outlook: heading{"rising", "2024-06-17", 6},
		Risk:    &risk{"2024-06-17", new(5.0), 0.7},
	}}
	if diff := cmp.Diff(want, decode[siteList](r.get("/api/v1/sites")).Sites); diff != "" {
		t.Error(diff)
	}
	r.get("/").want(200, "1 alert firing", "North Block", "Moths are coming", "<table", "risky", "80%: 1 to 4", "Rising to 6", "17 Jun 2024", "70%")
	r.get("/alerts").want(200, "North Block", "Moths are coming")
	r.get("/api/v1/sites.csv").want(200, "\nnorth,North Block,2024-06-03,threshold,risky,2024-06-03,1,2024-06-10,2,0.8,1,4,rising,5,0.7,2024-06-17,")
}

func TestRowHasThePublishedInterval(t *testing.T) {
	r := newRig(t)
	r.post("north", `{"time": "2024-06-03", "counts": {"a\"intervals\":[": 1, "b\"lead\":1,": 30}}`).want(200)
	want := decode[online.Forecast](r.get("/api/v1/sites/north/forecast")).Forecasts[r.cfg.Leads]
	if row := decode[siteList](r.get("/api/v1/sites")).Sites[0]; row.Species != want.Species || row.Next.Interval != want.Intervals[1] {
		t.Errorf("the row is %+v, but the forecast %+v", row, want)
	}
}

func TestOrderSearchAndPages(t *testing.T) {
	r := newRig(t)
	flat := []float64{1, 1}
	r.put("a-dormant", line("Aedes vexans", "2019-06-03", 1, flat, []float64{0.9, 0.9}))
	r.put("B-calm", line("Culex tarsalis", "2024-06-03", 1, flat, []float64{0.1, 0.1}))
	r.put("c-risky", line("Aedes vexans", "2024-05-27", 1, flat, []float64{0.1, 0.4}))
	r.put("d-alerted", line("Culex tarsalis", "2024-05-20", 1, flat, []float64{0, 0}))
	r.fire("d-alerted", alerts.Silent, "2024-06-03", "No count")
	for query, want := range map[string]string{
		"":                  "d-alerted c-risky B-calm a-dormant",
		"sort=name":         "a-dormant B-calm c-risky d-alerted",
		"sort=recent":       "B-calm c-risky d-alerted a-dormant",
		"q=AEDES":           "c-risky a-dormant",
		"q=culex+b-":        "B-calm",
		"q=nowhere":         "",
		"per_page=1&page=2": "c-risky",
		"per_page=3&page=2": "a-dormant",
		"page=1000000":      "",
	} {
		if got := r.listed(query); got != want {
			t.Errorf("?%s lists %q, want %q", query, got, want)
		}
	}
	r.get("/?q=-&per_page=1&page=2").want(200, `href="?page=1&amp;per_page=1&amp;q=-"`, "Page 2 of 4", "page=3")
	r.get("/api/v1/sites.csv?per_page=1&q=aedes").want(200, "c-risky", "a-dormant").lacks("calm")
	for _, query := range []string{"page=0", "page=x", "per_page=1001", "sort=size"} {
		r.get("/api/v1/sites?"+query).want(400, `"error"`, "use ")
	}

	r.with(func() { r.publish("c-risky", nil); r.publish("B-calm", []byte("{")) })
	if got := r.listed(""); got != "d-alerted a-dormant" {
		t.Errorf("after a retirement and an unreadable forecast: %q", got)
	}
}

func TestPagesCoverEverySiteOnce(t *testing.T) {
	r := newRig(t)
	var want, got []string
	for i := range 200 {
		want = append(want, fmt.Sprintf("s%03d", i))
		r.put(want[i], line(moth, "2024-06-03", 1, []float64{1}, []float64{1 - float64(i/3)/100}))
	}
	for page := 1; page <= 29; page++ {
		got = append(got, strings.Fields(r.listed(fmt.Sprintf("per_page=7&page=%d", page)))...)
	}
	if !slices.Equal(got, want) {
		t.Errorf("the pages list %v", got)
	}
}

func TestFollowsOnlyWhileSomeoneLooks(t *testing.T) {
	r := newRig(t)
	following := func() (n int) {
		r.with(func() {
			n = len(slices.DeleteFunc(slices.Clone(r.followers), func(f follower) bool { return f.ctx.Err() != nil }))
		})
		return n
	}
	r.post("north", oneCount).want(200)
	for _, path := range []string{"/readyz", "/metrics", "/sites/north", "/api/v1/alerts"} {
		r.get(path).want(200)
	}
	if n := following(); n != 0 {
		t.Fatalf("%d followers before anyone saw the overview", n)
	}
	r.get("/").want(200)
	r.get("/api/v1/sites").want(200)
	if n := following(); n != 1 {
		t.Fatalf("%d followers for two requests", n)
	}

	r.server.board.open().idle.Reset(0)
	r.await("the idle board to stop", func() bool { return following() == 0 })
	r.post("south", oneCount).want(200)
	r.get("/").want(200, "north", "south")
}

func TestWhileCatchingUp(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.post("north", oneCount).want(200)
	hold := make(chan struct{})
	r.with(func() { r.hold = hold })
	r.get("/").want(200, "Still reading", "north")

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if sites, err := r.server.everySite(ended); err == nil {
		t.Errorf("a program was given %d sites as if they were all", len(sites))
	}
	close(hold)
	r.get("/").want(200, "north").lacks("Still reading")
}

// crowd gives the network n sites of three species.
func (r *rig) crowd(n int) {
	r.plant("model", 0)
	payload := must(r.Latest(r.Context(), "model"))
	r.with(func() {
		for i := range n - 1 {
			r.publish(fmt.Sprintf("orchard-%06d", i), payload)
		}
	})
}

func BenchmarkOverview(b *testing.B) {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc) / 1e6
	}
	for _, n := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			r := newRig(b, withThreshold)
			r.crowd(n)
			before, began := heap(), time.Now()
			<-r.server.board.open().caughtUp
			loading, held := time.Since(began), heap()-before
			for b.Loop() {
				r.get("/").want(200)
			}
			b.ReportMetric(held, "MB-held")
			b.ReportMetric(loading.Seconds(), "s-to-load")
		})
	}
}
