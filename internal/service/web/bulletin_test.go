package web_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/testkit/postbox"
)

// mailing adds an e-mail receiver, whose bulletin fell due a moment ago if weekly is set.
func mailing(box *postbox.Box, weekly bool) func(*config.Config) {
	return func(cfg *config.Config) {
		growers := config.Receiver{
			Type: "email", URL: config.Secret(box.URL), From: "traps@example.org", To: []string{"ann@example.org"},
			GatherSeconds: 1, PageURL: "https://traps.example.org",
		}
		if weekly {
			growers.Bulletin, growers.BulletinOnly, growers.Regions = time.Now().UTC().Format("Monday 15:04"), true, []string{"West"}
		}
		cfg.Notify = map[string]config.Receiver{"growers": growers}
	}
}

func TestTheBulletinOnThePageAndByMail(t *testing.T) {
	box := postbox.Start(t, postbox.Options{})
	v := visit(t, guarded, mailing(box, true))
	get := func(path string) answer { return v.do(http.MethodGet, v.base+path, "", asOperator) }
	get("/bulletin").want(http.StatusOK, "Nothing has been counted yet")
	get("/api/v1/forecast.csv").want(http.StatusOK, "site,origin,species,lead")
	v.plantWeeks("north", "moth")
	v.plantWeeks("south", "moth")
	v.ask(http.MethodPost, "/api/v1/sites/north/description", `{"name": "North <i>", "region": "West", "thresholds": {"moth": "5/week"}}`)

	v.await("/bulletin", "south")
	get("/bulletin?region=west").want(http.StatusOK, "Over the threshold (5 per trap-week) at the last count:</b> North &lt;i&gt; (11)").lacks("south")
	get("/bulletin?site=south").want(http.StatusOK, "per trap-day").lacks("North")
	get("/bulletin?site=nowhere").want(http.StatusNotFound)

	m := box.Next()
	if !strings.Contains(m.Subject, "Trap bulletin for West") || !strings.Contains(m.HTML, "North &lt;i&gt; (11)") || strings.Contains(m.Text, "south") {
		t.Errorf("the mail is %q:\n%s", m.Subject, m.Text)
	}

	v.await("/api/v1/sites/north/forecast", "exceedance")
	_, southRows, _ := strings.Cut(get("/api/v1/sites/south/forecast.csv").body, "\n")
	if got, want := get("/api/v1/forecast.csv").body, get("/api/v1/sites/north/forecast.csv").body+southRows; got != want {
		t.Errorf("the network's table is\n%s\nand its sites'\n%s", got, want)
	}
}

func TestTheOperatorSendsATestMessage(t *testing.T) {
	box := postbox.Start(t, postbox.Options{})
	v := visit(t, guarded, mailing(box, false))
	v.do(http.MethodPost, v.base+"/manage/test-message", "receiver=growers").want(http.StatusUnauthorized)
	v.submit("/manage", "/test-message", url.Values{"to": {"nobody"}}).want(http.StatusUnprocessableEntity, "not an e-mail address")
	v.submit("/manage", "/test-message", nil).want(http.StatusOK, "for 1 recipient")
	if m := box.Next(); m.Subject != "[traps] Test message" || box.Waiting() > 0 {
		t.Errorf("got %q, and %d more", m.Subject, box.Waiting())
	}
}
