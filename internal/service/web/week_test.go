package web_test

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/forecastd/forecastd/internal/service/web"
	"github.com/forecastd/forecastd/internal/testkit/postbox"
)

// The phone reaches the daemon by a name and plain HTTP, as on a farm's own network.
// A browser then sends no Sec-Fetch-Site, and the form's Origin must do.
func TestAWeekOnAPhone(t *testing.T) {
	b := web.OpenTab(t)
	box := postbox.Start(t, postbox.Options{})
	v := visit(t, guarded, mailing(box, false))
	v.plantWeeks("north", "Helicoverpa zea", "Ostrinia nubilalis (E)", "Ostrinia nubilalis (Z)", "Spodoptera frugiperda", "Striacosta albicosta")
	link, err := url.Parse(v.link("north", "Ann"))
	v.check(err)

	var noSignal atomic.Bool
	daemon := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: link.Host})
	mast := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.Contains(r.Referer(), "/p/") {
			t.Errorf("the Referer of %s is %s", r.URL, r.Referer())
		}
		if noSignal.Load() {
			panic(http.ErrAbortHandler)
		}
		daemon.ServeHTTP(w, r)
	}))
	defer mast.Close()
	address := strings.Replace(mast.URL, "127.0.0.1", "traps.test", 1) + link.Path
	enter := func(trap, count string) {
		field := `[name="count.` + trap + `.0"]`
		b.Await("(document.querySelector(`" + field + "`).value = ``) == ``")
		b.Do(chromedp.SendKeys(field, count))
	}
	send := func() { b.Do(chromedp.Click("#visit button")) }

	b.Do(chromedp.EmulateViewport(360, 740), chromedp.Navigate(address))
	b.Shows("What to expect")
	b.Await(`document.documentElement.scrollWidth <= 360 && document.querySelector("#visit button").getBoundingClientRect().bottom <= 740`)

	// One count is mistyped, one trap is empty, one has fallen, and one is not visited.
	enter("0", "1300")
	enter("1", "0")
	enter("2", "9")
	b.Do(chromedp.Click(`[name="problem.3"]`), chromedp.SendKeys(`[name=note]`, "Fell down"))
	noSignal.Store(true)
	send()
	b.Shows("kept on this phone")
	noSignal.Store(false)
	b.Do(chromedp.Navigate(address))
	b.Await(`document.querySelector("[name=note]").value == "Fell down"`)
	send()
	b.Shows("1300 is far more than expected")
	enter("0", "13")
	send()
	b.Shows("Saved")
	today := daysAgo(0) + ",north,"
	v.await("/api/v1/sites/north/counts.csv", today+"A,Helicoverpa zea,13,7\n"+today+"B,Ostrinia nubilalis (E),0,7\n"+today+"C,Ostrinia nubilalis (Z),9,7\n")
	v.do(http.MethodGet, v.base+"/api/v1/sites/north/counts.csv", "").lacks(today+"D,Spodoptera frugiperda,0", today+"E")

	v.await("/sites/north", "Fell down")

	// The correction is made without JavaScript, and a true surprise is confirmed.
	_, err = chromedp.Call(b.Browser(), emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
	v.check(err)
	b.Do(chromedp.Navigate(address))
	b.Shows("Fell down")
	b.Shows("through the link for Ann")
	b.Do(chromedp.Click(".past a"))
	b.Shows("Correct the visit")
	enter("2", "900")
	send()
	b.Shows("900 is far more than expected")
	send()
	b.Shows("Saved")
	v.await("/api/v1/sites/north/counts.csv", today+"C,Ostrinia nubilalis (Z),900,7\n")
	v.await("/api/v1/alerts", `"kind":"outbreak"`)
	b.Do(chromedp.Navigate(address))
	b.Shows("1 warning")

	// The mail tells of the surprise. The slip was never stored, so none came before it.
	m := box.Next()
	if m.Subject != "[traps] Warning at north: Ostrinia nubilalis (Z)" || !strings.Contains(m.Text, "https://traps.example.org/sites/north") || strings.Contains(m.Text, "/p/") {
		t.Errorf("the mail is %q:\n%s", m.Subject, m.Text)
	}
}
