package notify

import (
	"encoding/json"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/testkit/certificates"
)

// failing answers with each status in turn, and then with 200.
func failing(header http.Header, statuses ...int) func(http.ResponseWriter, posted) {
	var n atomic.Int64
	return func(w http.ResponseWriter, p posted) {
		if i := int(n.Add(1)) - 1; i < len(statuses) {
			for name := range header {
				w.Header().Set(name, header.Get(name))
			}
			http.Error(w, "cannot post to "+p.URL.Path, statuses[i])
		}
	}
}

func TestNewReceiverGetsOnlyNewAlerts(t *testing.T) {
	r, h := newRig(t), newHook(t, nil)
	r.fire("old")
	receiver := h.receiver()
	receiver.TokenFile = certificates.File(t, "token", "secret\n")
	r.worker(receivers{"hook": receiver})
	r.fire("north", "north")

	posts := h.want("north", "north")
	if want := string(must(json.Marshal(firingAt("north")))); posts[0].body != want {
		t.Errorf("got %s, want %s", posts[0].body, want)
	}
	for name, want := range map[string]string{"Authorization": "Bearer secret", "Content-Type": "application/json", "Forecastd-Network": "traps"} {
		if got := posts[0].Header.Get(name); got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
	if posts[0].Header.Get("Idempotency-Key") == posts[1].Header.Get("Idempotency-Key") {
		t.Error("two alerts with one id share a key")
	}
}

func TestFilters(t *testing.T) {
	r, h := newRig(t), newHook(t, nil)
	receiver := h.receiver()
	receiver.Kinds, receiver.Sites = []string{alerts.Threshold}, []string{"north", "east"}
	r.worker(receivers{"hook": receiver})
	silent := firingAt("north")
	silent.Kind = alerts.Silent
	r.publish(silent, firingAt("south"), firingAt("east"))
	h.want("east")
}

func TestSlackTextKeepsNamesAsText(t *testing.T) {
	r, h := newRig(t), newHook(t, nil)
	r.worker(receivers{"chat": {Type: "slack", URL: h.receiver().URL}})
	a := firingAt("north")
	a.Summary = "<!channel> @here & co\nmore"
	r.publish(a)
	var got slackMessage
	if err := json.Unmarshal([]byte(h.next().body), &got); err != nil {
		t.Fatal(err)
	}
	if want := "[FIRING] threshold at north (traps): &lt;!channel&gt; @\u200bhere &amp; co\\nmore"; got.Text != want {
		t.Errorf("got %q, want %q", got.Text, want)
	}
}

func TestRetriesKeepOrderAndBackOff(t *testing.T) {
	r := newRig(t)
	h := newHook(t, failing(http.Header{"Location": {"/elsewhere"}}, 500, 401, 302, 404))
	r.worker(receivers{"hook": h.receiver()})
	r.fire("a", "b")
	posts := h.want("a", "a", "a", "a", "a", "b")
	for i := range 4 {
		if gap, least := posts[i+1].at.Sub(posts[i].at), testDelays.firstRetry<<i; gap < least {
			t.Errorf("retry %d came after %v, want at least %v", i+1, gap, least)
		}
		if posts[i+1].Header.Get("Idempotency-Key") != posts[0].Header.Get("Idempotency-Key") {
			t.Errorf("retry %d has a new key", i+1)
		}
	}
	if log := r.logged(); !strings.Contains(log, "HTTP 401") || strings.Contains(log, "hunter2") {
		t.Errorf("the log should give the status and not the URL:\n%s", log)
	}
}

func TestRetryAfterOutlivesARestart(t *testing.T) {
	r := newRig(t)
	h := newHook(t, failing(http.Header{"Retry-After": {"2"}}, 429))
	stop := r.worker(receivers{"hook": h.receiver()})
	r.fire("done", "waiting")
	first := h.want("done")[0]
	stop()
	// The server has taken in the delay once it answers a later request.
	must(must(r.Stream.Consumer(t.Context(), "notify-hook")).Info(t.Context()))
	r.stopNATS()

	r.startNATS()
	r.fire("meanwhile")
	r.worker(receivers{"hook": h.receiver()})
	if gap := h.want("done", "waiting", "meanwhile")[0].at.Sub(first.at); gap < 2*time.Second {
		t.Errorf("the retry came after %v, want at least 2s", gap)
	}
}

func TestRefusedAlertDoesNotBlockTheRest(t *testing.T) {
	r, h := newRig(t), newHook(t, failing(nil, 400))
	r.worker(receivers{"hook": h.receiver()})
	r.fire("refused")
	must(r.js.Publish(t.Context(), "alerts", []byte("not JSON")))
	r.fire("next")
	h.want("refused", "next")

	scrape := httptest.NewRecorder()
	r.Metrics.Handler().ServeHTTP(scrape, httptest.NewRequest(http.MethodGet, "/", nil))
	if !strings.Contains(scrape.Body.String(), `forecastd_notifications_total{receiver="hook",result="refused"} 1`) {
		t.Error("the refusal was not counted")
	}
}

func TestAlertThatKeepsFailingIsGivenUp(t *testing.T) {
	r, h := newRig(t), newHook(t, failing(nil, 500, 500, 500))
	r.Config.Notify = receivers{"hook": h.receiver()}
	receiver := must(newReceiver("hook", r.Options, testDelays))
	data := must(json.Marshal(firingAt("north")))
	for _, c := range []struct {
		hours   int
		age     time.Duration
		retried bool
	}{{0, 23 * time.Hour, true}, {0, 25 * time.Hour, false}, {48, 25 * time.Hour, true}} {
		receiver.RetryHours = c.hours
		wait := receiver.attempt(t.Context(), data, &jetstream.MsgMetadata{Timestamp: time.Now().Add(-c.age), NumDelivered: 1})
		h.want("north")
		if wait > 0 != c.retried {
			t.Errorf("%+v: waits %v", c, wait)
		}
	}
}

func TestWorkersSendEachAlertOnceInOrder(t *testing.T) {
	r, shared, own := newRig(t), newHook(t, nil), newHook(t, nil)
	r.worker(receivers{"shared": shared.receiver(), "own": own.receiver()})
	r.worker(receivers{"shared": shared.receiver()})
	leave := r.worker(receivers{"shared": shared.receiver()})
	r.worker(nil)
	var sites []string
	for i := range 30 {
		sites = append(sites, strconv.Itoa(i))
	}
	r.fire(sites...)
	shared.want(sites...)
	leave()
	r.fire("last")
	shared.want("last")
	own.want(append(sites, "last")...)
}

func TestHungAndDeadReceiversHoldUpNoOther(t *testing.T) {
	r, good := newRig(t), newHook(t, nil)
	hung := newHook(t, func(http.ResponseWriter, posted) { <-t.Context().Done() })
	dead := newHook(t, func(http.ResponseWriter, posted) { panic(http.ErrAbortHandler) })
	r.worker(receivers{"good": good.receiver(), "hung": hung.receiver(), "dead": dead.receiver()})
	r.fire("a")
	hung.want("a")
	dead.want("a", "a", "a")
	r.fire("b")
	good.want("a", "b")
	if log := r.logged(); !strings.Contains(log, `"receiver":"dead"`) || strings.Contains(log, "hunter2") {
		t.Errorf("the log should name the receiver and not its URL:\n%s", log)
	}
}

func TestDeletedQueueIsMadeAgain(t *testing.T) {
	r, h := newRig(t), newHook(t, nil)
	r.worker(receivers{"hook": h.receiver()})
	waiting := func() bool {
		queue, err := r.Stream.Consumer(t.Context(), "notify-hook")
		return err == nil && queue.CachedInfo().NumWaiting > 0
	}
	eventually(t, "the worker waits", waiting)
	if err := r.Stream.DeleteConsumer(t.Context(), "notify-hook"); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the worker waits again", waiting)
	r.fire("north")
	h.want("north")
}

func TestReceiverWithItsOwnAuthority(t *testing.T) {
	r, h := newRig(t), newHook(t, nil)
	secure := httptest.NewTLSServer(h.Config.Handler)
	t.Cleanup(secure.Close)
	authority := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: secure.Certificate().Raw})
	url := strings.Replace(secure.URL, "://", "://ann:pw@", 1)
	r.worker(receivers{"hook": {Type: "webhook", URL: config.Secret(url), CAFile: certificates.File(t, "ca.pem", string(authority))}})
	r.fire("north")
	if user, password, _ := h.next().BasicAuth(); user != "ann" || password != "pw" {
		t.Errorf("logged in as %q with %q", user, password)
	}
}

func TestRetryAfter(t *testing.T) {
	now := time.Date(2026, 6, 1, 12, 0, 0, 0, time.UTC)
	for header, want := range map[string]time.Duration{
		"": 0, "soon": 0, "-5": 0, "120": 2 * time.Minute, "99999999999999": 24 * time.Hour,
		"Mon, 01 Jun 2026 12:00:30 GMT": 30 * time.Second,
		"Mon, 01 Jun 2026 11:00:00 GMT": 0,
	} {
		if got := retryAfter(header, now); got != want {
			t.Errorf("Retry-After %q waits %v, want %v", header, got, want)
		}
	}
}

func TestBackoffIsCapped(t *testing.T) {
	for _, n := range []uint64{10, 64, 1 << 40} {
		if wait := usualDelays.backoff(n); wait < 5*time.Minute || wait > 375*time.Second {
			t.Errorf("failure %d waits %v", n, wait)
		}
	}
}
