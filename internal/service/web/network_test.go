package web

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/models/sim"
)

// memoryNetwork is a daemon without NATS: the real decoder and fold, run at each Send.
type memoryNetwork struct {
	cfg     config.Config
	network *replay.Network

	mu        sync.Mutex
	records   map[string][]ingest.Record
	forecasts map[string][]byte
	firing    []alerts.Alert
	changes   []alerts.Alert
	rejected  []Rejection
	followers []follower
	replays   int
	// broken is returned by every call, and hold delays catching up until it is closed.
	broken error
	hold   chan struct{}
}

type follower struct {
	ctx     context.Context
	deliver func(string, []byte)
}

func (n *memoryNetwork) with(change func()) {
	n.mu.Lock()
	defer n.mu.Unlock()
	change()
}

func (n *memoryNetwork) Replay() *replay.Network { return n.network }

func (n *memoryNetwork) Ready() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.broken != nil {
		return errAway
	}
	return nil
}

func (n *memoryNetwork) FollowForecasts(ctx context.Context, deliver func(string, []byte)) error {
	n.mu.Lock()
	broken, hold := n.broken, n.hold
	if broken == nil {
		n.followers = append(n.followers, follower{ctx, deliver})
		for site, payload := range n.forecasts {
			deliver(site, payload)
		}
	}
	n.mu.Unlock()
	if hold != nil {
		<-hold
	}
	return broken
}

func (n *memoryNetwork) Latest(_ context.Context, site string) ([]byte, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.broken == nil && n.forecasts[site] == nil {
		return nil, ErrNoForecast
	}
	return n.forecasts[site], n.broken
}

func (n *memoryNetwork) Firing() []alerts.Alert {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clone(n.firing)
}

func (n *memoryNetwork) AlertHistory(_ context.Context, site string) ([]alerts.Alert, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(n.changes), func(a alerts.Alert) bool { return a.Site != site }), n.broken
}

func (n *memoryNetwork) Outlook(context.Context, string) ([]byte, error) { return nil, ErrNoOutlook }

func (n *memoryNetwork) Rejections(_ context.Context, most int) ([]Rejection, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clone(n.rejected[:min(most, len(n.rejected))]), n.broken
}

func (n *memoryNetwork) Records(_ context.Context, site string) ([]ingest.Record, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.replays++
	return slices.Clone(n.records[site]), n.broken
}

func (n *memoryNetwork) SendFact(context.Context, string, string, []byte) error {
	return errors.ErrUnsupported
}

func (n *memoryNetwork) Send(ctx context.Context, id string, payload []byte) ([]uint64, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.broken != nil {
		return nil, n.broken
	}
	calendar, _ := ingest.NewCalendar(n.cfg)
	records, unusable := ingest.Decode(payload, calendar, time.Now())
	for _, u := range unusable {
		rejection := Rejection{Subject: "traps.counts." + id, Reason: u.Reason.Error(), Payload: string(u.JSON), Time: time.Now()}
		n.rejected = slices.Insert(n.rejected, 0, rejection)
	}
	n.records[id] = append(n.records[id], records...)
	site, err := n.network.Fold(ctx, sheet.Site{ID: id, Records: n.records[id]})
	if err != nil || len(site.Periods) == 0 {
		return nil, err
	}
	n.publish(id, site.State.Forecast(n.records[id][0].Site).AppendJSON(nil))
	return nil, nil
}

func (n *memoryNetwork) publish(id string, payload []byte) {
	n.forecasts[id] = payload
	if payload == nil {
		delete(n.forecasts, id)
	}
	for _, f := range n.followers {
		if f.ctx.Err() == nil {
			f.deliver(id, payload)
		}
	}
}

func (n *memoryNetwork) fire(site, kind, period, summary string) {
	a := alerts.Alert{Schema: 1, Site: site, Kind: kind, State: alerts.Firing, Period: period, Summary: summary}
	n.with(func() { n.firing, n.changes = append(n.firing, a), append(n.changes, a) })
}

// noOutlooks is an office for the tests that need none. The others have a real daemon.
type noOutlooks struct{ Office }

func (noOutlooks) FollowOutlooks(context.Context, func(string, []byte)) error { return nil }

// rig is a server on a free loopback port.
type rig struct {
	testing.TB
	*memoryNetwork
	server *Server
	base   string
	client *http.Client
}

func newRig(tb testing.TB, configure ...func(*config.Config)) *rig {
	tb.Helper()
	cfg := config.Default()
	for _, change := range configure {
		change(&cfg)
	}
	network := &memoryNetwork{cfg: cfg, network: must(replay.NewNetwork(cfg)), records: map[string][]ingest.Record{}, forecasts: map[string][]byte{}}
	metrics := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "forecastd_up 1\n") })
	server := must(New(Options{
		Config: cfg, Now: func() time.Time { return day("2024-06-05") }, Network: network, Office: noOutlooks{}, Problems: noProblems{}, Ready: network.Ready, Metrics: metrics,
		Logger: zerolog.Nop(), NATSURL: "nats://127.0.0.1:14222",
	}))
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- server.Serve(ctx, listener) }()
	client := &http.Client{Transport: &http.Transport{}}
	tb.Cleanup(func() {
		client.CloseIdleConnections()
		stop()
		if err := <-ended; err != nil {
			tb.Errorf("Serve: %v", err)
		}
	})
	return &rig{tb, network, server, "http://" + listener.Addr().String(), client}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type reply struct {
	testing.TB
	what   string
	status int
	header http.Header
	body   string
}

// do makes a request. Headers are given as "Name: value".
func (r *rig) do(method, path string, body io.Reader, headers ...string) reply {
	r.Helper()
	request := must(http.NewRequestWithContext(r.Context(), method, r.base+path, body))
	for _, header := range headers {
		if name, value, _ := strings.Cut(header, ": "); name == "Host" {
			request.Host = value
		} else {
			request.Header.Set(name, value)
		}
	}
	response, err := r.client.Do(request)
	if err != nil {
		r.Fatal(err)
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body) // A refusal may end with a reset.
	what := method + " " + path + " " + strings.Join(headers, "; ")
	return reply{r.TB, what, response.StatusCode, response.Header, string(text)}
}

func (r *rig) get(path string, headers ...string) reply {
	r.Helper()
	return r.do(http.MethodGet, path, nil, headers...)
}

func (r *rig) post(site, body string, headers ...string) reply {
	r.Helper()
	return r.do(http.MethodPost, "/api/v1/counts/"+site, strings.NewReader(body), headers...)
}

// want requires a status, and pieces of text in the order given.
func (r reply) want(status int, pieces ...string) reply {
	r.Helper()
	if r.status != status {
		r.Fatalf("%s: status %d, want %d\n%.500s", r.what, r.status, status, r.body)
	}
	rest := r.body
	for _, piece := range pieces {
		var found bool
		_, rest, found = strings.Cut(rest, piece)
		if !found {
			r.Fatalf("%s: no %q in its place in\n%.6000s", r.what, piece, r.body)
		}
	}
	return r
}

func (r reply) lacks(pieces ...string) reply {
	r.Helper()
	for _, piece := range pieces {
		if strings.Contains(r.body, piece) {
			r.Errorf("%s: holds %q", r.what, piece)
		}
	}
	return r
}

func decode[T any](r reply) (value T) {
	r.Helper()
	if err := json.Unmarshal([]byte(r.want(http.StatusOK).body), &value); err != nil {
		r.Fatalf("%s: %v", r.what, err)
	}
	return value
}

const (
	moth     = "Cydia pomonella"
	oneCount = `{"time": "2024-06-03", "counts": {"Cydia pomonella": 12}}`
)

func withThreshold(cfg *config.Config) { cfg.Thresholds = map[string]float64{moth: 10} }

// plant posts three years of a simulated orchard, and returns its records.
func (r *rig) plant(id string, index int) []ingest.Record {
	r.Helper()
	records := sim.Orchard{Seed: 1, Periods: 156, End: day("2024-06-03")}.Records(index)
	for i := range records {
		records[i].Site = ""
	}
	r.post(id, string(must(json.Marshal(records)))).want(http.StatusOK)
	return records
}

func (r *rig) await(what string, done func() bool) {
	r.Helper()
	for deadline := time.Now().Add(30 * time.Second); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			r.Fatalf("still waiting for %s", what)
		}
	}
}
