package notify

import (
	"bytes"
	"encoding/json"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/testkit/certificates"
)

func (h *hook) nextPostable() postable {
	h.t.Helper()
	p := h.next()
	var list []postable
	if err := json.Unmarshal([]byte(p.body), &list); err != nil || len(list) != 1 || p.URL.Path != "/prefix/api/v2/alerts" {
		h.t.Fatalf("%s was posted %s (%v)", p.URL.Path, p.body, err)
	}
	return list[0]
}

func TestOnlyTheLeaderRefreshesAndItLeavesNoStaleAlert(t *testing.T) {
	r := newRig(t)
	var (
		leads, cleared atomic.Bool
		asked, posts   atomic.Int64
	)
	// The alert clears while the second refresh is in flight.
	h := newHook(t, func(http.ResponseWriter, posted) { cleared.Store(posts.Add(1) >= 2) })
	r.Leader = func() bool { asked.Add(1); return leads.Load() }
	r.Firing = func() []alerts.Alert {
		if cleared.Load() {
			return nil
		}
		return []alerts.Alert{firingAt("north"), firingAt("unwanted")}
	}
	r.worker(receivers{"am": {Type: "alertmanager", URL: config.Secret(h.URL + "/prefix/"), Sites: []string{"north"}}})
	eventually(t, "the worker has passed up some turns", func() bool { return asked.Load() > 3 })
	if posts.Load() > 0 {
		t.Fatal("a worker that does not lead sent a refresh")
	}

	leads.Store(true)
	lasts := 3*clockTolerance + lapseRefreshes*testDelays.refresh
	for i, want := range []time.Duration{lasts, lasts, 0} {
		if p := h.nextPostable(); p.EndsAt.Sub(p.StartsAt) != want {
			t.Errorf("post %d lasts %v, want %v", i, p.EndsAt.Sub(p.StartsAt), want)
		}
	}
}

// startAlertmanager runs the real program at address, with clustering off and no memory of earlier runs.
func startAlertmanager(t *testing.T, program, address string) (stop func()) {
	t.Helper()
	cmd := exec.Command(program, "--web.listen-address="+address, "--cluster.listen-address=", "--storage.path="+t.TempDir(),
		"--config.file="+certificates.File(t, "alertmanager.yml", "route: {receiver: none}\nreceivers: [{name: none}]\n"))
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	stop = sync.OnceFunc(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	t.Cleanup(stop)
	return stop
}

func TestRealAlertmanager(t *testing.T) {
	program, err := exec.LookPath("prometheus-alertmanager")
	if err != nil {
		t.Skip("prometheus-alertmanager is not installed")
	}
	r := newRig(t)
	free := must(net.Listen("tcp", "127.0.0.1:0"))
	address := free.Addr().String()
	free.Close()
	var active []postable
	holds := func(n int) func() bool {
		return func() bool {
			response, err := http.Get("http://" + address + alertmanagerPath)
			if err != nil {
				return false
			}
			defer response.Body.Close()
			active = nil
			return json.NewDecoder(response.Body).Decode(&active) == nil && len(active) == n
		}
	}
	var leads atomic.Bool
	alert := firingAt("north")
	r.Leader, r.Firing = leads.Load, func() []alerts.Alert { return []alerts.Alert{alert} }
	am := receivers{"am": {Type: "alertmanager", URL: config.Secret("http://" + address)}}

	// At this pace nothing lapses during the test, so only a message can resolve the alert.
	r.delays.refresh = time.Hour
	stopWorker := r.worker(am)
	r.publish(alert)
	stop := startAlertmanager(t, program, address)
	eventually(t, "the alert fires", holds(1))
	want := map[string]string{"alertname": "forecastd_threshold", "network": "traps", "site": "north", "kind": "threshold", "species": "Cydia pomonella"}
	if !maps.Equal(active[0].Labels, want) || active[0].Annotations["summary"] != alert.Summary {
		t.Errorf("Alertmanager holds %+v", active[0])
	}
	resolved := alert
	resolved.State = alerts.Resolved
	r.publish(resolved)
	eventually(t, "the alert resolves", holds(0))
	stopWorker()
	stop()

	r.delays = testDelays
	leads.Store(true)
	r.worker(am)
	startAlertmanager(t, program, address)
	eventually(t, "a restarted Alertmanager learns what is firing", holds(1))
	first := active[0]
	eventually(t, "the alert outlasts its first end", func() bool { return time.Now().After(first.EndsAt) && holds(1)() })
	leads.Store(false)
	eventually(t, "the alert lapses with no leader", holds(0))
}

// skewed stands before an Alertmanager and makes its clock seem to be ahead by skew.
func skewed(t *testing.T, address string, skew time.Duration) *httptest.Server {
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var list []postable
		if err := json.NewDecoder(r.Body).Decode(&list); err != nil {
			t.Error(err)
		}
		for i := range list {
			list[i].StartsAt = list[i].StartsAt.Add(-skew)
			list[i].EndsAt = list[i].EndsAt.Add(-skew)
		}
		response, err := http.Post("http://"+address+r.URL.Path, "application/json", bytes.NewReader(must(json.Marshal(list))))
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadGateway)
			return
		}
		defer response.Body.Close()
		w.Header().Set("Date", time.Now().Add(skew).UTC().Format(http.TimeFormat))
		w.WriteHeader(response.StatusCode)
	}))
	t.Cleanup(proxy.Close)
	return proxy
}

func TestAlertmanagerWithAnotherClock(t *testing.T) {
	program, err := exec.LookPath("prometheus-alertmanager")
	if err != nil {
		t.Skip("prometheus-alertmanager is not installed")
	}
	free := must(net.Listen("tcp", "127.0.0.1:0"))
	address := free.Addr().String()
	free.Close()
	startAlertmanager(t, program, address)
	active := func() int {
		response, err := http.Get("http://" + address + alertmanagerPath)
		if err != nil {
			return -1
		}
		defer response.Body.Close()
		var list []postable
		if json.NewDecoder(response.Body).Decode(&list) != nil {
			return -1
		}
		return len(list)
	}
	eventually(t, "Alertmanager answers", func() bool { return active() == 0 })

	r := newRig(t)
	for _, skew := range []time.Duration{500 * time.Millisecond, -500 * time.Millisecond, 10 * time.Minute, -10 * time.Minute} {
		r.Config.Notify = receivers{"am": {Type: "alertmanager", URL: config.Secret(skewed(t, address, skew).URL)}}
		alert := firingAt(skew.String())
		for _, step := range []struct {
			state  string
			active int
		}{{alerts.Firing, 1}, {alerts.Resolved, 0}, {alerts.Firing, 1}, {alerts.Resolved, 0}} {
			// A new receiver each time, as after a restart, knows nothing of the clock.
			timing := testDelays
			timing.refresh = time.Minute
			alert.State = step.state
			if failure := must(newReceiver("am", r.Options, timing)).postAlert(t.Context(), alert, nil, ""); failure != nil {
				t.Fatal(failure.cause)
			}
			if got := active(); got != step.active {
				t.Errorf("with its clock ahead by %v, Alertmanager holds %d alerts once one is %s", skew, got, step.state)
			}
		}
	}
}
