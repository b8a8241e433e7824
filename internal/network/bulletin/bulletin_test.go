package bulletin

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/network/replay"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func day(text string) time.Time { return must(time.Parse(time.DateOnly, text)) }

// weeks returns weekly counts of moths from a day on, each over seven days.
func weeks(from string, counts ...float64) (records []ingest.Record) {
	for i, count := range counts {
		at := ingest.LocalTime(day(from).AddDate(0, 0, 7*i))
		records = append(records, ingest.Record{Time: at, Effort: 7, Counts: []ingest.Value{{Name: "moth", Value: count}}})
	}
	return records
}

type farms map[string][]ingest.Record

func newNetwork(t *testing.T) *replay.Network {
	cfg, _, err := config.Load(config.Sources{Overrides: []config.Override{{Source: "test", Key: "thresholds", Value: "moth=5/week"}}})
	if err != nil {
		t.Fatal(err)
	}
	network := must(replay.NewNetwork(cfg))
	network.Registry = registry.New(map[string][]registry.Said{
		"high": {{Change: registry.Change{Name: registry.Set("High <b>Farm"), Region: registry.Set("West")}}},
	}, nil)
	return network
}

func (f farms) bulletin(t *testing.T, asOf string, scope Scope) (*Bulletin, error) {
	network := newNetwork(t)
	request := Request{Scope: scope, AsOf: day(asOf), Records: func(_ context.Context, id string) ([]ingest.Record, error) { return f[id], nil }}
	for id, records := range f {
		request.Sites = append(request.Sites, must(List(t.Context(), network, sheet.Site{ID: id, Name: id, Records: records}, request.AsOf)))
	}
	return Make(t.Context(), network, request)
}

// says requires phrases in the text, with any spaces between their words.
func says(t *testing.T, b *Bulletin, phrases ...string) {
	t.Helper()
	text := regexp.MustCompile(` +`).ReplaceAllString(b.Text(), " ")
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from:\n%s", phrase, text)
		}
	}
}

var summer = farms{
	"high": weeks("2026-05-04", 0, 0, 0, 2, 4, 9, 1000),
	"low":  weeks("2026-05-04", 1, 0, 0, 1, 0, 0),
	"late": weeks("2026-05-04", 0, 0, 0, 0),
	"slow": weeks("2026-05-04", 0, 0, 0, 0, 0),
	"shut": weeks("2023-05-01", 50, 50, 50),
}

func TestAWeekInSeason(t *testing.T) {
	b := must(summer.bulletin(t, "2026-06-10", Scope{}))
	says(t, b,
		"Left out: 1 site not counted for over a year",
		"Over the threshold (5 per trap-week) at the last count: High <b>Farm (9)\n",
		"site 18 May 25 May 1 Jun 8 Jun expected 8 Jun expected 15 Jun expected 22 Jun",
		"High <b>Farm 0 *2 4 9 ▲ counted", "low 0 1 0 0 counted", "late 0 0 – – ",
		"last count: late (25 May)\n", "Nothing yet for the week of 8 Jun: slow\n")
	if html := must(b.HTML()); strings.Contains(html, "<b>Farm") || !strings.Contains(html, "High &lt;b&gt;Farm") || strings.Contains(html, "1000") {
		t.Errorf("a name is markup, or a later count shows:\n%s", html)
	}
}

func TestOutOfSeasonNobodyIsLate(t *testing.T) {
	says(t, must(summer.bulletin(t, "2027-01-15", Scope{})), "the last count was in the week of 15 Jun 2026", "No catches to show", "No counts are due")
	says(t, must(summer.bulletin(t, "2027-05-19", Scope{})), "last count: High <b>Farm (15 Jun 2026); late (25 May 2026)")
}

func TestEachSeasonHasAFirstCatch(t *testing.T) {
	f := farms{"high": append(weeks("2025-05-05", 0, 3, 8, 2, 0), weeks("2026-05-04", 0, 3, 0, 2)...)}
	says(t, must(f.bulletin(t, "2026-05-26", Scope{})), "Farm 0 *3 0 2 ")
	f = farms{"high": weeks("2025-12-01", 1, 1, 1, 1, 1, 1, 1, 1)}
	says(t, must(f.bulletin(t, "2026-01-20", Scope{})), "Farm 1 1 1 1 ")
}

func TestScopes(t *testing.T) {
	for title, scope := range map[string]Scope{"West": {Regions: []string{"west"}}, "High <b>Farm": {Sites: []string{"high <B>farm"}}, "low": {Sites: []string{"LOW"}}} {
		if b := must(summer.bulletin(t, "2026-06-10", scope)); b.Title != title || len(b.Tables[0].Rows) != 1 {
			t.Errorf("%v gave:\n%s", scope, b.Text())
		}
	}
	_, err := summer.bulletin(t, "2026-06-10", Scope{Regions: []string{"Wset"}})
	if _, ok := errors.AsType[NotFoundError](err); !ok || !strings.Contains(err.Error(), "there are: West") {
		t.Errorf("got %v", err)
	}
}

func TestALargeNetworkIsBounded(t *testing.T) {
	var read atomic.Int64
	request := Request{AsOf: day("2026-06-10"), Records: func(context.Context, string) ([]ingest.Record, error) {
		read.Add(1)
		return weeks("2026-06-01", 1, 2), nil
	}}
	for i := range 10_000 {
		request.Sites = append(request.Sites, Listed{ID: fmt.Sprintf("s%04d", i), Last: "2026-06-08"})
	}
	request.Sites[9999].Firing = []alerts.Alert{{Kind: alerts.Threshold, Species: "moth", Value: 0.7, Limit: 0.5, Advice: "Scout"}}
	b := must(Make(t.Context(), newNetwork(t), request))
	says(t, b, "soon – Scout: s9999 (70% chance)", "The other 9,801 (0 with a warning, 1 with no recent count)")
	if size := len(must(b.HTML())); read.Load() != maxSites || size > 200<<10 {
		t.Errorf("%d sites were read, for %d bytes", read.Load(), size)
	}
}
