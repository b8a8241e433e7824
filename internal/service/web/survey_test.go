package web_test

import (
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"testing"

	"github.com/forecastd/forecastd/config"
)

func TestTheMapAndTheRegion(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{"1-2-3.png": "a tile", "lake.json": `{"type": "LineString", "coordinates": [[-76.6, 42.6], [-76.9, 42.9]]}`} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	v := visit(t, func(cfg *config.Config) {
		cfg.Map = config.Map{Tiles: filepath.Join(dir, "{z}-{x}-{y}.png"), Outline: filepath.Join(dir, "lake.json")}
	})
	v.do("GET", v.base+"/map", "").want(200, "has coordinates yet")
	v.agree(v.upload(url.Values{"kind": {"sites"}}, "site,lat,lon,region,moth threshold\na,42.5,-76.5,Lakes,7/week\nb,43,-77,lakes,\nc,42.7,-76.7,Hills,\n"))
	v.agree(v.upload(nil, "date,site,species,count,effort\n"+
		"2022-06-07,a,moth,7,7\n2023-06-06,a,moth,14,7\n2023-06-06,b,moth,28,7\n"+
		"2024-06-04,a,moth,84,7\n2024-06-04,b,moth,0,7\n2024-06-11,a,moth,21,7\n2024-06-11,unplaced,moth,1,7\n"))
	v.await("/api/v1/sites", `"total":3`)
	v.await("/api/v1/sites?q=a", `"origin":"2024-06-10"`)

	type properties struct {
		Status, Unit     string
		Rate, Exceedance *float64
	}
	survey := func(query string) (sites []properties) {
		var collection struct {
			Features []struct {
				Geometry   struct{ Coordinates [2]float64 }
				Properties properties
			}
		}
		if err := json.Unmarshal([]byte(v.do("GET", v.base+"/api/v1/map.geojson?"+query, "").want(200).body), &collection); err != nil {
			t.Fatal(err)
		}
		for _, f := range collection.Features {
			sites = append(sites, f.Properties)
		}
		if got := collection.Features[0].Geometry.Coordinates; got != [2]float64{-76.5, 42.5} {
			t.Errorf("the first site is at %v", got)
		}
		return sites
	}
	if now := survey(""); *now[0].Rate != 21 || now[0].Unit != "per trap-week" || now[0].Exceedance == nil || now[1].Status != "not trapped" || now[2].Status != "not trapped" {
		t.Errorf("the last week: %+v", now)
	}
	if then := survey("period=2024-06-05&species=MOTH&region=lakes"); len(then) != 2 || *then[0].Rate != 84 || then[0].Exceedance != nil || then[1].Status != "not found" {
		t.Errorf("the week before: %+v", then)
	}
	v.do("GET", v.base+"/map?period=2024-06-03", "").
		want(200, "Found at 1 site, not found at 1, not trapped at 1", `<image href="/map/tiles/`, `class="outline" d="M`, "1 site with counts has no coordinates")
	v.do("GET", v.base+"/map?view=0,0,99", "").want(400, "zoom")
	v.do("GET", v.base+"/map/tiles/1/2/3", "").want(200, "a tile")
	v.do("GET", v.base+"/map/tiles/1/2/..%2Flake.json", "").want(404)

	// In the week of 3 June the mean is (84 + 0)/2 a week, against 7 and (14 + 28)/2 before.
	v.do("GET", v.base+"/regions?region=Lakes", "").want(200, "2024 against", "3 times the usual", "3 Jun 2024", "1 of 2", "<b>", "7 to 21, 2 years")
	v.do("GET", v.base+"/regions?region=nowhere", "").want(404)
}

func TestTheOutlookStandsInForAForecastThatHasRunOut(t *testing.T) {
	v := visit(t)
	// Three years have a flight about this date, the last of them a year ago.
	counts := "date,site,species,count\n"
	for year := 1; year <= 3; year++ {
		for week, count := range []int{0, 0, 0, 1, 2, 30, 90, 200, 90, 30, 2, 0} {
			counts += fmt.Sprintf("%s,a,moth,%d\n", daysAgo(364*year+21-7*week), count)
		}
	}
	v.agree(v.upload(nil, counts))
	v.agree(v.upload(url.Values{"kind": {"sites"}}, "site,lat,lon,moth threshold\na,42.5,-76.5,5/week\n"))
	v.await("/", "The forecast ran out")
	v.await("/", ": <bdi>moth</bdi></small>")
	v.await("/api/v1/map.geojson?period="+daysAgo(-28), `"unit":"per trap-week","threshold":5,"exceedance":0.`)
}

// The map sums a week from the checkpoint before it, which must know of earlier visits.
func TestAPastWeekIsSummedAsTheForecastSumsIt(t *testing.T) {
	v := visit(t, func(cfg *config.Config) { cfg.Absent, cfg.DefaultEffort = "zero", config.EffortElapsed })
	counts := fmt.Sprintf("date,site,species,count\n%s,a,fly,3\n", daysAgo(7*40))
	for week := 40; week > 0; week-- {
		counts += fmt.Sprintf("%s,a,moth,14\n", daysAgo(7*week))
	}
	v.agree(v.upload(url.Values{"absent": {"missing"}}, counts)).want(200, "are stored")
	v.agree(v.upload(url.Values{"kind": {"sites"}}, "site,lat,lon\na,42.5,-76.5\n"))
	v.await("/api/v1/sites", `"total":1`)
	for _, week := range []int{8, 24, 30} {
		query := v.base + "/api/v1/map.geojson?period=" + daysAgo(7*week)
		v.do("GET", query+"&species=moth", "").want(200, `"rate":2,"unit":"per trap-day"`)
		v.do("GET", query+"&species=fly", "").want(200, `"status":"not found"`)
	}
}
