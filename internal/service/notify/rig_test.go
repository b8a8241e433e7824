package notify

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/metrics"
	"github.com/forecastd/forecastd/internal/service/natsd"
)

const retryFor = 30 * time.Second

var testDelays = delays{firstRetry: 10 * time.Millisecond, lastRetry: 100 * time.Millisecond, request: 10 * time.Second, refresh: 100 * time.Millisecond, look: 5 * time.Millisecond}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(retryFor); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("timed out waiting until %s", what)
		}
	}
}

// A rig is a real NATS server with a stream of alerts, and what its workers share.
type rig struct {
	t   *testing.T
	log *os.File
	Options
	delays   delays
	js       jetstream.JetStream
	stopNATS func()
}

func newRig(t *testing.T) *rig {
	t.Helper()
	t.Parallel()
	r := &rig{t: t, delays: testDelays, log: must(os.Create(filepath.Join(t.TempDir(), "log")))}
	t.Cleanup(func() { r.log.Close() })
	r.Options = Options{Config: config.Default(), Metrics: metrics.New("test"), Logger: zerolog.New(r.log), Leader: func() bool { return false }}
	r.Network, r.Now = &fakeNetwork{}, time.Now
	r.Config.Data, r.Config.Listen = t.TempDir(), "127.0.0.1:0"
	r.startNATS()
	return r
}

func (r *rig) startNATS() {
	server := must(natsd.Start(r.Config, zerolog.Nop()))
	conn := must(server.Connect())
	r.stopNATS = func() {
		_ = conn.Flush()
		conn.Close()
		server.Close()
	}
	r.t.Cleanup(r.stopNATS)
	r.js = must(jetstream.New(conn))
	r.Stream = must(r.js.CreateOrUpdateStream(r.t.Context(), jetstream.StreamConfig{Name: "ALERTS", Subjects: []string{"alerts"}}))
}

type receivers = map[string]config.Receiver

// worker runs the receivers until the test ends or stop is called.
func (r *rig) worker(notify receivers) (stop func()) {
	o, delays := r.Options, r.delays
	o.Config.Notify = notify
	if err := Prepare(r.t.Context(), o.Config, o.Stream); err != nil {
		r.t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(r.t.Context())
	var group sync.WaitGroup
	group.Go(func() {
		if err := run(ctx, o, delays); err != nil {
			r.t.Error(err)
		}
	})
	stop = func() { cancel(); group.Wait() }
	r.t.Cleanup(stop)
	return stop
}

func firingAt(site string) alerts.Alert {
	return alerts.Alert{
		Schema: 1, ID: "same", Site: site, Kind: alerts.Threshold, Species: "Cydia pomonella", State: alerts.Firing,
		Period: "2026-06-01", Value: 0.71, Limit: 0.5, Summary: "likely to pass 5",
	}
}

func (r *rig) publish(list ...alerts.Alert) {
	for _, a := range list {
		must(r.js.Publish(r.t.Context(), "alerts", must(json.Marshal(a))))
	}
}

func (r *rig) fire(sites ...string) {
	for _, site := range sites {
		r.publish(firingAt(site))
	}
}

func (r *rig) logged() string { return string(must(os.ReadFile(r.log.Name()))) }

// A hook is a receiver that records what it is posted.
type hook struct {
	*httptest.Server
	t     *testing.T
	posts chan posted
}

type posted struct {
	*http.Request
	at         time.Time
	body, site string
}

// newHook answers each post with answer, or with 200 if that is nil.
func newHook(t *testing.T, answer func(http.ResponseWriter, posted)) *hook {
	t.Helper()
	h := &hook{t: t, posts: make(chan posted, 10_000)}
	h.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		var a alerts.Alert
		_ = json.Unmarshal(body, &a) // Only webhooks are sent this form.
		p := posted{r, time.Now(), string(body), a.Site}
		h.posts <- p
		if answer != nil {
			answer(w, p)
		}
	}))
	t.Cleanup(h.Close)
	return h
}

func (h *hook) receiver() config.Receiver {
	return config.Receiver{Type: "webhook", URL: config.Secret(h.URL + "/hunter2")}
}

func (h *hook) next() posted {
	h.t.Helper()
	select {
	case p := <-h.posts:
		return p
	case <-time.After(retryFor):
		h.t.Fatal("nothing was posted")
		return posted{}
	}
}

// want requires that the next posts are about these sites, in order.
func (h *hook) want(sites ...string) (posts []posted) {
	h.t.Helper()
	for i, site := range sites {
		posts = append(posts, h.next())
		if posts[i].site != site {
			h.t.Fatalf("post %d is about %q, want %q", i, posts[i].site, site)
		}
	}
	return posts
}
