//go:build unix

package faults

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// serve has a new worker on a server forecast a published sheet, back it up and
// rebuild from the stream, all with the given environment.
func serve(t *testing.T, url string, env ...string) {
	scenario := rig.NewScenario(t, 21, 2, 700) // A site's counts pass 64 kB.
	want := offline(t, scenario)
	client := func(stdin []byte, args ...string) {
		p := newProcess(t, append(append([]string{binary}, args...), "--nats", url)...)
		p.env = env
		if stdin != nil {
			sheet := filepath.Join(t.TempDir(), "counts.csv")
			rig.Must(t, os.WriteFile(sheet, stdin, 0o600))
			p.args = append(p.args, sheet)
		}
		p.start()
		p.exits(0, "")
	}
	for _, first := range []bool{true, false} {
		w := newWorker(t, url)
		w.env = env
		w.start()
		w.answers("/readyz", http.StatusOK, "ok")
		if first {
			client(scenario.CSV(t), "publish")
		}
		for site, forecast := range want {
			w.answers("/api/v1/sites/"+site+"/forecast", http.StatusOK, forecast)
			w.answers("/api/v1/sites", http.StatusOK, site)
		}
		client(nil, "backup", filepath.Join(t.TempDir(), "backup.gz"))
		w.stop()
		if log := w.log.String(); strings.Contains(log, `"level":"warn"`) || strings.Contains(log, `"level":"error"`) {
			t.Errorf("the worker complained:\n%s", log)
		}
	}
}

// refused requires a worker to stop at once, naming what it lacks.
func refused(t *testing.T, url, lack string) {
	w := newWorker(t, url)
	w.start()
	w.exits(1, lack)
}

func TestServerWithTightLimits(t *testing.T) {
	t.Parallel()
	server := newPlainNATS(t, fmt.Sprintf(`max_payload: 64KB
		jetstream { store_dir: %q, limits { max_request_batch: 10, duplicate_window: "10s" } }`, t.TempDir()))
	server.start()
	serve(t, server.url)

	// An array too large for the server is stored in parts.
	w := newWorker(t, server.url)
	w.start()
	w.answers("/readyz", http.StatusOK, "ok")
	var records []record
	for week := range 400 {
		records = append(records, record{Time: time.Date(2000, 1, 3+7*week, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), Counts: values(1, week)})
	}
	response, err := http.Post("http://"+w.http+"/api/v1/counts/long", "application/json", strings.NewReader(string(message(t, "long", records...).Payload)))
	rig.Must(t, err)
	rig.Must(t, response.Body.Close())
	w.answers("/api/v1/sites/long/forecast", http.StatusOK, `"periods":400}`)

	// A forecast too large for it loses its furthest leads.
	rig.Dial(t, server.url).Send(message(t, "wide", record{Time: "2020-01-13", Counts: values(24, 0)}))
	w.answers("/api/v1/sites/wide/forecast", http.StatusOK, `"lead":4`)
	w.says("furthest leads are left out")
}

func TestAccountThatRequiresSizes(t *testing.T) {
	t.Parallel()
	server := newNATS(t, `no_auth_user: guest
		accounts { hosted { users: [{user: guest}], jetstream: {max_file: 100M, max_memory: 0, max_bytes_required: true} } }`)
	server.start()
	refused(t, server.url, "set nats_storage_mb")
	serve(t, server.url, "FORECASTD_NATS_STORAGE_MB=100")
}

func TestStreamsInADomainBehindALeafNode(t *testing.T) {
	t.Parallel()
	leaves := freeAddress(t)
	hub := newPlainNATS(t, fmt.Sprintf("jetstream { store_dir: %q, domain: office }\nleafnodes { listen: %q }", t.TempDir(), leaves))
	hub.start()
	hub.says("Server is ready")
	gateway := newPlainNATS(t, fmt.Sprintf(`leafnodes { remotes: [{url: "nats://%s"}] }`, leaves))
	gateway.start()
	hub.says("Leafnode connection created")
	refused(t, gateway.url, "nats_domain")
	serve(t, gateway.url, "FORECASTD_NATS_DOMAIN=office")
}

func TestThePermissionsThatTheManualLists(t *testing.T) {
	t.Parallel()
	manual, err := os.ReadFile("../../../docs/nats.md")
	rig.Must(t, err)
	permissions := string(regexp.MustCompile(`(?ms)^permissions: \{.*?^\}`).Find(manual))
	withOnly := func(permissions string) *natsServer {
		server := newNATS(t, "no_auth_user: worker\nauthorization { users: [{user: worker, password: x\n"+permissions+"\n}] }")
		server.start()
		return server
	}
	serve(t, withOnly(permissions).url)
	refused(t, withOnly(strings.Replace(permissions, `"$KV.TRAPS_LEASES.>",`, "", 1)).url, `Publish to "$KV.TRAPS_LEASES.`)
	refused(t, withOnly(strings.Replace(permissions, `"$JS.API.CONSUMER.CREATE.>",`, "", 1)).url, `Publish to "$JS.API.CONSUMER.CREATE.`)
}
