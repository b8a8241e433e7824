package web

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/online"
)

const markup = `"><img src=x onerror=alert(1)>`

func TestSitePage(t *testing.T) {
	r := newRig(t, withThreshold)
	r.plant("north", 0)
	r.fire("north", alerts.Stability, "2024-05-06", "Swings are lasting longer")
	r.fire("south", alerts.Outbreak, "2024-05-06", "Another site's trouble")
	for _, span := range []string{"recent", "long", "all"} {
		r.get("/sites/north?span="+span).want(200, "Firing now", "Swings are lasting longer",
			moth, "Chance of passing 10", `class="norm"`, `class="fan"`, `class="median"`, `class="counts"`, "threshold 10",
			"Stability", `class="measure"`, `class="marker"`, "Coherence", `class="measure"`, "Interaction matrix", `class="depth`,
			"Track record", "Alert history", "Swings are lasting longer", "counts.csv").lacks("NaN", "ZgotmplZ", "Another site")
	}
	r.get("/sites/north?span=ever").want(400, "recent, long or all")
	r.get("/sites/south").want(404, "has no counts, or is retired")
	r.get("/sites/a.%3E").want(404)
}

func TestNormStopsWhereNothingWasEverCounted(t *testing.T) {
	r := newRig(t)
	for year := 2021; year <= 2023; year++ {
		for _, date := range []string{"06-01", "06-08", "06-15", "06-22", "06-29"} {
			r.post("summer", fmt.Sprintf(`{"time": "%d-%s", "counts": {"a": 5}}`, year, date)).want(200)
		}
	}
	page := r.get("/sites/summer?span=all").want(200, "By 31 Jul 2023 the forecast reaches a time of year")
	_, norm, _ := strings.Cut(page.body, `preserveAspectRatio="none"><path class="norm" d="`)
	norm, _, _ = strings.Cut(norm, `"`)
	if strings.Count(norm, "M") != 3 {
		t.Errorf("the norm of three summers is drawn as %q", norm)
	}
	r.plant("north", 0)
	r.get("/sites/north").want(200).lacks("no counts to go on")
}

// Each point of the history must be what the daemon published at the time.
func TestHistoryMatchesPastForecasts(t *testing.T) {
	r := newRig(t)
	records := r.plant("north", 0)
	r.post("earlier", string(must(json.Marshal(records[:200])))).want(200)
	then := decode[online.Forecast](r.get("/api/v1/sites/earlier/forecast"))
	past := decode[history](r.get("/api/v1/sites/north"))
	if len(past.Periods) != 156 || len(past.Interactions.Coefficients) != 3 || then.Stability == nil || then.Coherence == nil {
		t.Fatalf("%d periods, matrix %v, stability %v, coherence %v", len(past.Periods), past.Interactions, then.Stability, then.Coherence)
	}
	p := past.Periods[99]
	if p.Start != then.Origin || !cmp.Equal(p.Stability, then.Stability) || !cmp.Equal(p.Coherence, then.Coherence) || p.Catches[0].Rate != then.Observed[0].Rate {
		t.Errorf("period 100 is %+v, but the forecast then was %+v", p, then)
	}
}

func TestOpenPageIsSparedTheReplay(t *testing.T) {
	r := newRig(t)
	r.post("north", oneCount).want(200)
	seen := "If-None-Match: " + r.get("/sites/north").header.Get("ETag")
	r.get("/sites/north", seen).want(304)
	r.with(func() {
		if r.replays != 1 {
			t.Errorf("%d replays", r.replays)
		}
	})
	r.fire("north", alerts.Silent, "2024-07-01", "No count")
	seen = "If-None-Match: " + r.get("/sites/north", seen).want(200, "No count").header.Get("ETag")
	r.post("north", strings.Replace(oneCount, "12", "77", 1)).want(200)
	r.get("/sites/north", seen).want(200, "<b>77</b>")
}

func TestAwkwardSites(t *testing.T) {
	many := map[string]int{}
	for i := range 300 {
		many[fmt.Sprintf("species %03d", i)] = i
	}
	for _, step := range []config.Step{{N: 1, Unit: "d"}, {N: 2, Unit: "w"}, {N: 1, Unit: "mo"}, {N: 10, Unit: "y"}} {
		r := newRig(t, withThreshold, func(cfg *config.Config) { cfg.Step = step })
		for id, message := range map[string]string{
			"zero":      `{"time": "2024-06-03", "counts": {"a": 0}}`,
			"tiny":      `{"time": "2024-06-03", "counts": {"a": 1e-300}}`,
			"huge":      `{"time": "2024-06-03", "effort": 1e-300, "counts": {"Cydia pomonella": 1e300}}`,
			"centuries": `[{"time": "1700-01-01", "counts": {"gone": 3}},` + oneCount + `]`,
			"many":      `{"time": "2024-06-03", "counts": ` + string(must(json.Marshal(many))) + `}`,
		} {
			r.post(id, message).want(200)
			if page := r.get("/sites/"+id+"?span=all").want(200, "</footer>").lacks("NaN", "Inf"); len(page.body) > 500_000 {
				t.Errorf("%s at %s: a page of %d bytes", id, step, len(page.body))
			}
			r.get("/api/v1/sites/" + id).want(200)
		}
		r.get("/").want(200, "5 sites").lacks("NaN", "Inf")
		r.get("/sites/many?page=25").want(200, "species 011", "species 000", "Page 25 of 25")
	}
}

func TestNamesStayText(t *testing.T) {
	r := newRig(t)
	const id = `a/b?c#d%e"<é>`
	r.post(url.PathEscape(id), fmt.Sprintf(`[{"time": "2024-06-03", "site": %q, "trap": "@t", "counts": {%[1]q: 1}}, %[1]q]`, "="+markup+"\u202e")).want(400, `"stored":1`)
	r.fire(id, alerts.Threshold, "2024-06-03", "="+markup)
	link := "/sites/" + url.PathEscape(id)
	r.get("/").want(200, `href="`+link+`"`)
	for _, path := range []string{"/", "/?q=" + url.QueryEscape(markup), link, "/alerts", "/rejections"} {
		r.get(path).want(200, "&lt;img").lacks("<img src=x", "\u202e")
	}
	for _, path := range []string{"/sites.csv", link + "/counts.csv", link + "/forecast.csv", link + "/history.csv", link + "/alerts.csv"} {
		for _, row := range must(csv.NewReader(strings.NewReader(r.get("/api/v1"+path).want(200, "'=").body)).ReadAll()) {
			for _, cell := range row {
				if strings.IndexAny(cell, "=@") == 0 {
					t.Errorf("%s: a spreadsheet would run %q", path, cell)
				}
			}
		}
	}
}

func TestDownloads(t *testing.T) {
	r := newRig(t, withThreshold)
	r.post("North-Block", `[{"time": "2024-06-03", "site": "North Block", "trap": "A", "effort": 7, "counts": {"Cydia pomonella": 14}},
		{"time": "2024-06-04", "trap": "B", "effort": 3, "counts": {"Cydia pomonella": 11}}]`).want(200)
	const api = "/api/v1/sites/North-Block"
	counts := r.get(api+"/counts.csv").want(200, "time,site,trap,species,count,effort\n2024-06-03,North Block,A,Cydia pomonella,14,7\n")
	if got := counts.header.Get("Content-Disposition"); got != "attachment; filename=North-Block-counts.csv" {
		t.Errorf("saved as %q", got)
	}
	r.get(api+"/history.csv").want(200, "\nNorth Block,2024-06-03,Cydia pomonella,25,10,2.5,,,,per trap-day\n")

	p := decode[online.Forecast](r.get(api + "/forecast")).Forecasts[0]
	r.get(api+"/forecast.csv").want(200, "median,mean,exceedance,lower_50,upper_50,lower_80,upper_80,lower_95,upper_95,unit,in_season\n",
		fmt.Sprintf("North Block,2024-06-03,Cydia pomonella,1,2024-06-10,%v,%v,%v,%v,%v,", p.Median, p.Mean, *p.Exceedance, p.Intervals[0].Lower, p.Intervals[0].Upper))

	// Under its display name, this sheet would be published to another site.
	r.post("s7", `{"time": "2024-06-03", "site": "South Block", "counts": {"a": 1}}`).want(200)
	r.get("/api/v1/sites/s7/counts.csv").want(200, ",s7,").lacks("South")
	r.get("/api/v1/sites/nowhere/counts.csv").want(404)
}

func BenchmarkSitePage(b *testing.B) {
	r := newRig(b, withThreshold)
	r.plant("north", 0)
	for b.Loop() {
		r.get("/sites/north").want(200)
	}
}
