package web

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/forecastd/forecastd/alerts"
)

// startBrowser starts Chromium, or skips the test if there is none and
// FORECASTD_TEST_BROWSER is not "required".
func startBrowser(t *testing.T) context.Context {
	var path string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome", "google-chrome-stable"} {
		if path, _ = exec.LookPath(name); path != "" {
			break
		}
	}
	unavailable := t.Skipf
	if os.Getenv("FORECASTD_TEST_BROWSER") == "required" {
		unavailable = t.Fatalf
	}
	if path == "" {
		unavailable("no Chromium or Chrome on PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP traps.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.WSURLReadTimeout(time.Minute))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stopClock := context.WithTimeout(context.Background(), 5*time.Minute)
	ctx, stopProcess := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { closeTab(); stopProcess(); stopClock() })
	if err := chromedp.Do(ctx); err != nil {
		unavailable("%s does not start: %v", path, err)
	}
	return ctx
}

type tab struct {
	*testing.T
	ctx context.Context
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

// await waits, across page loads, for a JavaScript expression to be true.
func (b tab) await(expression string) {
	b.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](`document.readyState == "complete" && (`+expression+`)`))
		if holds {
			return
		}
		if time.Now().After(deadline) {
			text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string]("document.body.innerText"))
			b.Fatalf("never true: %s (%v)\n%s", expression, err, text)
		}
	}
}

func (b tab) shows(text string) {
	b.Helper()
	b.await(fmt.Sprintf("document.body.innerText.includes(%q)", text))
}

func TestBrowser(t *testing.T) {
	ctx := startBrowser(t)

	t.Run("updates as forecasts arrive", func(t *testing.T) {
		r, b := newRig(t, withThreshold), tab{t, ctx}
		b.do(chromedp.Navigate(r.base))
		b.shows("No counts yet")
		r.plant("north", 0)
		b.shows("3 Jun 2024")

		b.do(chromedp.SendKeys("input[name=q]", "nor"))
		r.fire("north", alerts.Outbreak, "2024-06-03", "Far more moths than forecast")
		b.shows("Far more moths than forecast")
		b.await(`document.activeElement.value == "nor"`)

		b.do(chromedp.Click(".sites a"))
		b.shows("Interaction matrix")
		b.do(chromedp.Click("summary"))
		r.post("north", `{"time": "2024-06-10", "counts": {"Cydia pomonella": 4321}}`).want(200)
		b.shows("4321")
		b.await(`document.querySelector("details").open && document.querySelector(".chart path.fan").getBBox().height > 0`)
		b.await(`performance.getEntriesByType("resource").every((e) => e.name.startsWith(location.origin))`)
	})

	t.Run("fits a phone and keeps names as text", func(t *testing.T) {
		r, b := newRig(t, withThreshold), tab{t, ctx}
		r.plant("north", 0)
		r.post("odd", fmt.Sprintf(`[{"time": "2024-06-03", "site": %q, "counts": {%q: 1, %q: 2}}, %[1]q]`, markup, markup, strings.Repeat("W", 200))).want(400)
		r.fire("odd", alerts.Threshold, "2024-06-03", markup)
		b.do(chromedp.EmulateViewport(340, 700))
		for _, path := range []string{"/", "/sites/north", "/sites/odd", "/alerts", "/rejections"} {
			b.do(chromedp.Navigate(r.base + path))
			b.await(`document.documentElement.scrollWidth <= 340 && !document.querySelector("main img")`)
			if path != "/sites/north" {
				b.shows(markup)
			}
		}
	})

	t.Run("updates behind a password", func(t *testing.T) {
		r, b := newRig(t, withPasswords), tab{t, ctx}
		r.post("north", oneCount, basic("sensor:sensor-secret")).want(200)
		b.do(chromedp.Navigate(strings.Replace(r.base, "//", "//operator:operator-secret@", 1)))
		b.shows("north")
		r.post("south", oneCount, basic("sensor:sensor-secret")).want(200)
		b.shows("south")
	})

	t.Run("refuses a form on another site", func(t *testing.T) {
		r, b := newRig(t), tab{t, ctx}
		// Sent as plain text, the field's name=value is a usable count.
		form := `<form method="post" enctype="text/plain" action="` + r.base + `/api/v1/counts/north">
			<input name='{"time": "2024-06-03", "counts": {"a": 1}, "trap": "' value='"}'><button>Send</button></form>`
		elsewhere := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "text/html")
			_, _ = io.WriteString(w, form)
		}))
		defer elsewhere.Close()
		b.do(chromedp.Navigate(elsewhere.URL), chromedp.Click("button"))
		b.shows("another site")
		r.get("/api/v1/sites/north").want(404)
	})

	t.Run("works without JavaScript", func(t *testing.T) {
		r, b := newRig(t), tab{t, ctx}
		r.plant("north", 0)
		r.plant("south", 1)
		if _, err := chromedp.Call(ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true}); err != nil {
			t.Fatal(err)
		}
		b.do(chromedp.Navigate(r.base), chromedp.SendKeys("input[name=q]", "south\r"))
		b.shows("1 site matches")
		b.do(chromedp.Click(".sites a"))
		b.shows("Track record")
		b.await(`document.querySelector("h1").innerText == "south" && document.getElementById("live").innerText == ""`)
		b.await(`document.querySelector(".chart path.counts").getBoundingClientRect().width > 100`)
	})
}
