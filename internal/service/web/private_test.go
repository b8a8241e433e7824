package web_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/config"
)

const operatorPassword = "operator-secret"

func guarded(cfg *config.Config) {
	cfg.Security.OperatorPassword, cfg.Security.SensorPassword, cfg.Security.PublicPage = operatorPassword, "sensor-secret", true
	cfg.PrivateHTTP = "127.0.0.1:0"
}

func oneCountToday(count int) string {
	return fmt.Sprintf(`{"time": %q, "trap": "A", "counts": {"moth": %d}}`, daysAgo(0), count)
}

func TestALinkOpensItsOwnSiteAndNothingElse(t *testing.T) {
	v := visit(t, guarded)
	v.plantWeeks("north", "moth")
	v.plantWeeks("south", "secret beetle")
	link := v.link("north", "Ann")
	private, token, _ := strings.Cut(link, "/p/")
	bearer := "Authorization: Bearer " + token
	if private == v.base || v.link("north", "ann") != link {
		t.Fatalf("the link %s is not on the private listener, or does not stay", link)
	}

	page := v.do("GET", link, "").want(200, "north", "What to expect", "Past visits").lacks("south", "secret beetle", `href="/`, `src="/`)
	if page.header.Get("Referrer-Policy") != "strict-origin" || page.header.Get("Cache-Control") != "no-store" {
		t.Errorf("headers %v", page.header)
	}
	v.do("GET", private+"/p/static/page.css", "").want(200)
	for _, path := range []string{"/", "/sites/north", "/map", "/manage", "/api/v1/sites", "/metrics", "/readyz", "/p/", "/p/../manage", "/p/" + token + "/x"} {
		v.do("GET", private+path, "", asOperator).want(404).lacks("north")
	}
	v.do("POST", private+"/api/v1/counts/north", oneCountToday(1), asOperator).want(401)

	for _, base := range []string{private, v.base} {
		v.do("POST", base+"/api/v1/counts/north", oneCountToday(7), bearer).want(200)
		v.do("POST", base+"/api/v1/counts/south", oneCountToday(7), bearer).want(403)
		v.do("POST", base+"/api/v1/counts/north", oneCountToday(8), bearer, "Sec-Fetch-Site: cross-site").want(403)
	}
	v.do("POST", v.base+"/api/v1/weather/north", `{}`, bearer).want(401)
	v.do("POST", link+"/counts", `[{"site": "Renamed", "VIA": "x", `+oneCountToday(9)[1:]+`, {"time": "`+token+`"}]`).want(400, `"stored":1`)
	for _, origin := range []string{"Origin: http://elsewhere.example", "Origin: null", "Sec-Fetch-Site: same-site"} {
		v.do("POST", link+"/counts", oneCountToday(8), origin).want(403)
		v.do("POST", link, "date="+daysAgo(0), origin).want(403)
	}
	v.do("GET", link, "").want(200, "<b>9</b>", "through the link for Ann").lacks("Renamed")
	v.await("/rejections", "[hidden]")

	v.submit("/manage/sites/north", "/revoke", nil).want(200, "The link is revoked", "Revoked")
	v.do("GET", link, "").want(404, "withdrawn").lacks("north")
	v.do("POST", link+"/counts", oneCountToday(1)).want(404)
	v.do("POST", private+"/api/v1/counts/north", oneCountToday(1), bearer).want(401)
	if log := v.log.String(); strings.Contains(log, token) || log == "" {
		t.Errorf("the log is empty or has the token:\n%s", log)
	}
}

func TestManagingNeedsTheOperatorEvenOnAPublicPage(t *testing.T) {
	v := visit(t, guarded)
	v.plantWeeks("north", "moth")
	_, token, _ := strings.Cut(v.link("north", ""), "/p/")
	v.do("GET", v.base+"/sites/north", "").want(200).lacks(token)
	for _, request := range []string{
		"GET /manage", "GET /manage/sites/north", "GET /manage/links/x", "GET /manage/links/x/qr.png", "POST /manage/upload",
		"POST /manage/rename", "POST /manage/sites", "POST /manage/sites/north", "POST /manage/sites/north/links", "POST /manage/links/x/revoke",
	} {
		method, path, _ := strings.Cut(request, " ")
		v.do(method, v.base+path, "").want(401)
		v.do(method, v.base+path, "", "Authorization: Bearer "+token).want(401)
		v.do(method, v.base+path, "", "Authorization: Bearer sensor-secret").want(403)
		if method == http.MethodPost {
			v.do(method, v.base+path, "", asOperator, "Sec-Fetch-Site: cross-site").want(403)
		}
	}
}

func TestGuessingIsLimited(t *testing.T) {
	v := visit(t)
	v.plantWeeks("north", "moth")
	used, unused := v.link("north", "Ann"), v.link("north", "Bob")
	v.do("GET", used, "").want(200)
	// With no password everyone is the operator, but a link still reaches one site.
	v.do("POST", v.base+"/api/v1/counts/south", oneCountToday(1), "Authorization: Bearer "+used[len(used)-26:]).want(403)
	tries := 0
	for ; v.do("GET", fmt.Sprint(v.base, "/p/", tries), "", fmt.Sprint("X-Forwarded-For: 192.0.2.", tries)).status == 404; tries++ {
		if tries > 20 {
			t.Fatal("never limited")
		}
	}
	v.do("GET", unused, "").want(429)
	v.do("GET", used, "").want(200)
}

func TestTheFormKeepsWhatWasTypedAndStoresOnce(t *testing.T) {
	v := visit(t)
	v.plantWeeks("north", "moth")
	link := v.link("north", "")
	form := v.do("GET", link, "").form("")
	form.Set("count.0.0", "1z")
	v.do("POST", link, form.Encode()).want(422, "Not saved yet", `value="1z"`, "Use a whole number")
	form.Set("count.0.0", "11")
	for range 2 {
		v.do("POST", link, form.Encode()).want(200, "Saved", "<b>11</b>", "in 7 days")
	}
	v.await("/api/v1/sites/north/counts.csv", daysAgo(0)+",north,A,moth,11,7\n")
	if stored := v.messages(); stored != 2 {
		t.Errorf("%d messages are stored, want the history and one visit", stored)
	}
	v.do("GET", link+"?visit="+url.QueryEscape("1999-01-01"), "").want(404, "no visit at that time")
}

func TestNamesStayTextOnTheCoordinatorsPages(t *testing.T) {
	const markup = `<img src=x onerror="alert(1)">`
	v := visit(t)
	v.plantWeeks("north", markup)
	v.submit("/manage/sites/north", "/sites/north", url.Values{"name": {markup}, "region": {markup}, "latitude": {"1"}, "longitude": {"2"}}).want(200)
	link := v.link("north", markup)
	form := v.do("GET", link, "").form("")
	form.Set("problem.0", "on")
	form.Set("note", markup)
	v.do("POST", link, form.Encode()).want(200, "Saved", "&lt;img").lacks("<img src=x")
	for _, path := range []string{"/map", "/regions?region=" + url.QueryEscape(markup), "/manage", "/manage/sites/north", "/sites/north"} {
		v.do("GET", v.base+path, "").want(200, "&lt;img").lacks("<img src=x")
	}
}

func TestANewSiteStartsFromItsForm(t *testing.T) {
	v := visit(t, func(cfg *config.Config) { cfg.PublicURL = "https://traps.example.org/pests" })
	v.submit("/", "/manage/sites", url.Values{"name": {"Low Field"}}).want(200, "Low Field", "The site is added")
	v.submit("/manage", "/manage/sites", url.Values{"name": {"Low/Field"}}).want(422, "would share the id")
	path, public := strings.CutPrefix(v.link("Low-Field", ""), "https://traps.example.org/pests")
	if !public {
		t.Fatalf("the link is %s", path)
	}
	form := v.do("GET", v.base+path, "").want(200, "Low Field", "<details open>").form("")
	form.Set("species.0.0", "moth")
	form.Set("count.0.0", "4")
	form.Set("effort.0", "5")
	v.do("POST", v.base+path, form.Encode(), "Origin: https://traps.example.org").want(200, "Saved", "<b>4</b>", "in 5 days", `name="count.0.0"`, `placeholder="auto"`)
	v.await("/", "<bdi>Low Field</bdi>")
}
