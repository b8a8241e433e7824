package web_test

import (
	"fmt"
	"net/url"
	"strings"
	"sync"
	"testing"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/natsd"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

func TestEveryWorkerServesEveryLinkAndTheWholeMap(t *testing.T) {
	outside := config.Default()
	outside.Data, outside.Listen = t.TempDir(), "127.0.0.1:0"
	server, err := natsd.Start(outside, zerolog.Nop())
	rig.Must(t, err)
	stopNATS := sync.OnceFunc(server.Close)
	t.Cleanup(stopNATS)
	join := func(cfg *config.Config) { cfg.NATS = server.URL() }
	first, second := visit(t, join), visit(t, join)
	second.await("/metrics", fmt.Sprint("forecastd_partitions_owned ", broker.Partitions/2))
	second.await("/readyz", "ok")
	table := "site,lat,lon\n"
	for i := range 8 {
		first.plantWeeks(fmt.Sprint("s", i), "moth")
		table += fmt.Sprintf("s%d,40,%[1]d\n", i)
	}
	first.agree(first.upload(url.Values{"kind": {"sites"}}, table))
	for _, v := range []visitor{first, second} {
		rig.Eventually(t, func() error {
			// Two weeks ago each site caught 12 in 7 days.
			if got := v.ask("GET", "/api/v1/map.geojson?period="+daysAgo(14), ""); strings.Count(got, `"rate":1.71429`) != 8 {
				return fmt.Errorf("the map is %s", got)
			}
			return nil
		})
	}

	here := first.link("s0", "")
	there := strings.Replace(here, first.base, second.base, 1)
	for i, link := range []string{there, here} {
		form := first.do("GET", link, "").form("")
		form.Set("date", daysAgo(4*i))
		form.Set("count.0.0", fmt.Sprint(5+i))
		first.do("POST", link, form.Encode()).want(200, "Saved", fmt.Sprintf("<b>%d</b>", 5+i), "What to expect")
	}
	form := first.do("GET", here, "").form("")
	first.submit("/manage/sites/s0", "/revoke", nil).want(200)
	second.do("GET", there, "").want(404)

	kept := first.link("s1", "")
	stopNATS()
	first.await("/readyz", "not ready")
	form.Set("count.0.0", "17")
	first.do("POST", kept, form.Encode()).want(503, "could not be saved", "moth", `value="17"`)
	first.do("GET", kept, "").want(503)
	if log := first.log.String(); !strings.Contains(log, `"path":"/p/"`) || strings.Contains(log, kept[len(kept)-26:]) {
		t.Errorf("the log lacks the failure, or has the token:\n%s", log)
	}
}
