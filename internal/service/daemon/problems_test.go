package daemon_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/problems"
	"github.com/forecastd/forecastd/internal/service/daemon"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// A desk is a daemon as an operator sees it: over HTTP, and in its log.
type desk struct {
	*testing.T
	*rig.Client
	url  string
	stop func()
	// failing makes every job panic.
	failing atomic.Bool

	mutex sync.Mutex
	log   bytes.Buffer
}

func (d *desk) Write(line []byte) (int, error) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.log.Write(line)
}

func (d *desk) timesLogged(id string) int {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return strings.Count(d.log.String(), `"level":"warn","id":"`+id+`"`)
}

func openDesk(t *testing.T, cfg config.Config) *desk {
	t.Helper()
	d := &desk{T: t}
	ctx, cancel := context.WithCancel(context.Background())
	t.Cleanup(cancel)
	worker, err := daemon.Start(ctx, daemon.Options{Config: cfg, Logger: zerolog.New(d), Now: func() time.Time {
		if d.failing.Load() && bytes.Contains(debug.Stack(), []byte("(*job).run")) {
			panic("index out of range")
		}
		return time.Now()
	}})
	rig.Must(t, err)
	d.Client, d.url = rig.Dial(t, worker.NATSURL()), worker.PageURL()
	d.stop = sync.OnceFunc(func() {
		cancel()
		rig.Must(t, worker.Wait())
	})
	t.Cleanup(d.stop)
	rig.Eventually(t, worker.Ready)
	return d
}

func (d *desk) request(method, path, body string) (status int, answer string) {
	d.Helper()
	request, err := http.NewRequestWithContext(d.Context(), method, d.url+path, strings.NewReader(body))
	rig.Must(d, err)
	response, err := http.DefaultClient.Do(request)
	rig.Must(d, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	rig.Must(d, err)
	return response.StatusCode, string(text)
}

func (d *desk) shows(path, part string) {
	d.Helper()
	if _, page := d.request("GET", path, ""); !strings.Contains(page, part) {
		d.Errorf("%s lacks %q:\n%s", path, part, page)
	}
}

// brief words problems as "id>nearest, id".
func brief(found []problems.Problem) string {
	var words []string
	for _, p := range found {
		words = append(words, strings.TrimSuffix(p.ID+">"+p.Nearest, ">"))
	}
	return strings.Join(words, ", ")
}

func (d *desk) lists(want ...string) {
	d.Helper()
	rig.Eventually(d, func() error {
		var list problems.List
		_, text := d.request("GET", "/api/v1/problems", "")
		rig.Must(d, json.Unmarshal([]byte(text), &list))
		if got := brief(list.Problems); got != strings.Join(want, ", ") || !list.Complete {
			return fmt.Errorf("listed %q (complete: %v), want %q", got, list.Complete, want)
		}
		return nil
	})
}

// posts checks the answer to a post, as "status stored/rejected problems".
func (d *desk) posts(site, message, want string) {
	d.Helper()
	var answer struct {
		Stored, Rejected int
		Problems         []problems.Problem
	}
	status, text := d.request("POST", "/api/v1/counts/"+site, message)
	rig.Must(d, json.Unmarshal([]byte(text), &answer))
	if got := strings.TrimSpace(fmt.Sprintf("%d %d/%d %s", status, answer.Stored, answer.Rejected, brief(answer.Problems))); got != want {
		d.Errorf("posting to %s gave %q, want %q: %s", site, got, want, text)
	}
}

func (d *desk) tell(subject, message string) {
	d.Helper()
	_, err := d.JS.Publish(d.Context(), "traps."+subject, []byte(message))
	rig.Must(d, err)
}

// season is ten visits some days apart, the first on 2024-03-01, each with some more fields.
func season(days int, fields string) string {
	var visits []string
	for i := range 10 {
		day := time.Date(2024, 3, 1+i*days, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		visits = append(visits, fmt.Sprintf(`{"time":%q,%s"counts":{"Cydia pomonella":3}}`, day, fields))
	}
	return "[" + strings.Join(visits, ",") + "]"
}

func TestSlipsInCountsAreListedUntilMended(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	cfg.IgnoreProblems = []string{"unknown-field/battery"}
	d := openDesk(t, cfg)
	d.lists()
	for _, site := range []string{"north", "south", "Field-1"} {
		d.posts(site, season(7, `"effort":7,"battery":3.7,`), "200 10/0")
	}
	d.posts("Field-2", `{"time":"2024-06-01","effort":7,"counts":{"Cydia pomonella":1}}`, "200 1/0")
	d.posts("nroth", `{"time":"2024-06-01","effort":7,"counts":{"Cydia pomonella":1}}`, "200 1/0 similar-site/nroth>north")
	d.posts("south", `{"time":"2024-06-01","effort":7,"counts":{"Cydia pomonela":1}}`, "200 1/0 similar-species/Cydia pomonela/south>Cydia pomonella")
	d.posts("north", `{"time":"2024-06-01","efort":7,"counts":{"Cydia pomonella":21}}`, "200 1/0 unknown-field/efort/north>effort, missing-effort/north")
	d.tell("counts.Field-2", `{"time":"2024-06-08","days":7,"trap_problem":"<b>fell</b>","counts":{"Cydia pomonella":21}}`)
	all := []string{
		"similar-site/nroth>north", "similar-species/Cydia pomonela/south>Cydia pomonella",
		"unknown-field/days/Field-2>effort", "unknown-field/efort/north>effort", "missing-effort/north", "trap-problem/Field-2",
	}
	d.lists(all...)
	d.shows("/", "6 likely mistakes")
	d.shows("/problems", "&lt;b&gt;fell")
	d.shows("/api/v1/problems?site=north", `"total":2`)
	d.shows("/metrics", `forecastd_problems{kind="unknown-field"} 2`)
	if n := d.timesLogged("similar-site/nroth"); n != 1 {
		t.Errorf("logged %d times", n)
	}

	d.stop()
	d = openDesk(t, cfg)
	d.lists(all...)
	d.stop()
	rig.Must(t, os.Remove(filepath.Join(cfg.Data, "forecastd.db")))
	d = openDesk(t, cfg)
	d.lists(all...)

	d.posts("north", `{"time":"2024-06-01","effort":7,"counts":{"Cydia pomonella":21}}`, "200 1/0")
	d.tell("counts.Field-2", `{"time":"2024-06-08","effort":7,"trap_problem":"fell","counts":{"Cydia pomonella":21}}`)
	d.tell("_.facts.renames.site", `{"from":"nroth","to":"north"}`)
	d.tell("_.facts.renames.species", `{"from":"Cydia pomonela","to":"Cydia pomonella"}`)
	d.lists("trap-problem/Field-2")
	d.posts("Field-2", `{"time":"2024-06-15","effort":7,"counts":{"Cydia pomonella":2}}`, "200 1/0")
	d.lists()
	d.shows("/metrics", `forecastd_problems{kind="unknown-field"} 0`)
}

func TestSettingsThatMatchNothingAreListed(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	cfg.Thresholds = map[string]float64{"cydia POMONELLA": 5, "Cydia pomonela": 5}
	cfg.Sites = map[string]config.Site{"NORTH": {}, "nort": {}}
	cfg.Pests = map[string]config.Pest{"Cidia pomonella": {Lower: config.Temperature{Degrees: 10, Scale: "C"}}}
	cfg.Notify = map[string]config.Receiver{"chat": {Type: "webhook", URL: config.Secret(quietReceiver(t)), Sites: []string{"North", "Long Acre"}}}
	d := openDesk(t, cfg)
	d.tell("counts.north", season(7, `"effort":7,`))
	d.tell("counts.Long-Acre", season(7, `"effort":7,`))
	d.tell("sites.north", `{"station":"airprot","thresholds":{"Cydia pomonellla":2}}`)
	d.tell("weather.airport", `{"time":"2024-03-01","tmin":1,"tmax":9}`)
	d.tell("weather.Long-Acre", `{"time":"2024-03-01","tmin":1,"tmax":9}`)
	ofConfig := []string{"unmatched-site/nort>north", "unmatched-receiver/Long Acre>Long-Acre", "unmatched-pest/Cidia pomonella>Cydia pomonella"}
	const threshold = "unmatched-threshold/Cydia pomonela>Cydia pomonella"
	d.lists(threshold, "unmatched-threshold/Cydia pomonellla/north>Cydia pomonella", strings.Join(ofConfig, ", "),
		"unmatched-station/airprot/north>airport", "unused-station/airport", "stale-station/Long-Acre")

	d.tell("sites.north", `{"station":"Airport","thresholds":null}`)
	for _, station := range []string{"airport", "Long-Acre"} {
		d.tell("weather."+station, `{"time":"2024-05-01","tmin":1,"tmax":9}`)
	}
	d.lists(threshold, strings.Join(ofConfig, ", "))
	// A former name still matches.
	d.tell("_.facts.renames.species", `{"from":"Cydia pomonela","to":"Cydia pomonella"}`)
	d.tell("_.facts.renames.site", `{"from":"nort","to":"north"}`)
	d.lists(ofConfig[1:]...)
}

func quietReceiver(t *testing.T) string {
	receiver := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	t.Cleanup(receiver.Close)
	return receiver.URL
}

func TestSitesEmptiedAtDifferentIntervalsAreListed(t *testing.T) {
	t.Parallel()
	d := openDesk(t, testConfig(t))
	for _, days := range []int{7, 10, 14} {
		d.tell(fmt.Sprint("counts.every-", days), season(days, ""))
	}
	d.lists("uneven-visits")
	d.shows("/problems", "7 to 14 days apart")
	d.tell("sites.every-10", `{"default_effort":"elapsed"}`)
	d.tell("sites.every-14", `{"default_effort":"elapsed"}`)
	d.lists()
}

func TestASiteOnWhichTheModelFailedIsListed(t *testing.T) {
	t.Parallel()
	d := openDesk(t, testConfig(t))
	d.failing.Store(true)
	d.Send(weeks("north", 0, 1)...)
	d.lists("model-failed/north")
	d.failing.Store(false)
	d.Send(weeks("north", 0, 2)...)
	d.lists()
}

func manySpecies(prefix string) string {
	var counts []string
	for i := range 200 {
		counts = append(counts, fmt.Sprintf(`"%s %d":1`, prefix, i))
	}
	return `{"time":"2024-06-01","counts":{` + strings.Join(counts, ",") + `}}`
}

func TestWhatALimitRefusesIsNotCalledStored(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	cfg.MaxSites = 1
	d := openDesk(t, cfg)
	d.posts("north", manySpecies("moth"), "200 1/0")
	d.posts("north", "["+manySpecies("beetle")+`,{"time":"2024-06-08","counts":{"moth 1":2}}]`, "400 1/1")
	d.posts("south", `{"time":"2024-06-01","counts":{"moth 1":2}}`, "400 0/1")
}

func TestEveryWorkerListsTheWholeNetworksProblems(t *testing.T) {
	t.Parallel()
	// Messages are so small that a digest or a list takes several.
	nats, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: -1, JetStream: true, StoreDir: t.TempDir(), NoSigs: true, MaxPayload: 8 << 10})
	rig.Must(t, err)
	nats.Start()
	t.Cleanup(nats.Shutdown)
	if !nats.ReadyForConnections(time.Minute) {
		t.Fatal("NATS did not start")
	}
	join := func() *desk {
		cfg := testConfig(t)
		cfg.NATS = nats.ClientURL()
		return openDesk(t, cfg)
	}
	a, b := join(), join()
	rig.Eventually(t, func() error {
		workers, err := a.Broker.Workers(t.Context())
		if len(workers) != 2 || workers[0].Partitions != 16 || workers[1].Partitions != 16 || !workers[0].Ready || !workers[1].Ready {
			return fmt.Errorf("the workers are %v (%w)", workers, err)
		}
		return nil
	})
	a.tell("counts.north", season(7, `"effort":7,`))
	a.tell("counts.nroth", `{"time":"2024-06-01","counts":{"Cydia pomonella":1}}`)
	want := []string{"similar-site/nroth>north"}
	for i := 10; i < 30; i++ {
		site, worker := fmt.Sprint("plot-", i), []*desk{a, b}[i%2]
		want = append(want, "unknown-field/days/"+site+">effort")
		worker.posts(site, `{"time":"2024-06-01","days":7,"counts":{"Cydia pomonella":1}}`, "200 1/0 "+want[len(want)-1])
	}
	a.posts("large", manySpecies("moth"), "200 1/0")
	for _, worker := range []*desk{a, b} {
		worker.posts("large", manySpecies("beetle"), "400 0/1")
		worker.lists(want...)
	}
	if survey, err := a.Broker.AskSurvey(t.Context()); err != nil || len(survey.Problems) != len(want) || len(survey.Species) != 201 {
		t.Errorf("a command is told %v (%v)", survey, err)
	}
	a.stop()
	b.tell("_.facts.renames.site", `{"from":"nroth","to":"north"}`)
	b.lists(append(want[1:], "missing-effort/north")...)
}
