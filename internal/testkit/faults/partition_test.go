//go:build unix

package faults

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// splitCluster is three servers, each with a worker and a client that know no other.
type splitCluster struct {
	t       *testing.T
	clients [3]*rig.Client
	// cables[i] joins the two servers other than i.
	cables [3]*cable
	// notified has a line for each post to the workers' receiver.
	notified logBuffer
}

func startSplitCluster(t *testing.T) *splitCluster {
	s := &splitCluster{t: t, cables: [3]*cable{newCable(t), newCable(t), newCable(t)}}
	listen := []string{freeAddress(t), freeAddress(t), freeAddress(t)}
	// Servers tell each other where they are, and would find a way round the cables.
	deadEnd := listenFor(t, func(conn net.Conn) { _ = conn.Close() })
	var urls []string
	for i := range 3 {
		next, last := (i+1)%3, (i+2)%3
		server := newNATS(t, fmt.Sprintf(
			"server_name: n%d\ncluster { name: faults, listen: %q, advertise: %q, no_advertise: true, routes: [\"nats://%s\", \"nats://%s\"] }",
			i, listen[i], deadEnd, s.cables[last].to(t, listen[next]), s.cables[next].to(t, listen[last])))
		server.start()
		urls = append(urls, server.url)
		s.clients[i] = rig.Dial(t, server.url)
	}
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		fmt.Fprintf(&s.notified, "%s\n", body)
	}))
	t.Cleanup(receiver.Close)
	config := filepath.Join(t.TempDir(), "forecastd.toml")
	rig.Must(t, os.WriteFile(config, fmt.Appendf(nil, "[notify.hook]\ntype = \"webhook\"\nurl = %q\n", receiver.URL), 0o600))
	shortenLeases(t, s.clients[0], 3)
	for _, url := range urls {
		newWorker(t, url, "--replicas", "3", "--config", config).start()
	}
	awaitShares(t, s.clients[0], 3)
	return s
}

// leader returns the server that leads the counts stream.
func (s *splitCluster) leader() (server int) {
	rig.Eventually(s.t, func() error {
		stream, err := s.clients[0].JS.Stream(s.t.Context(), "TRAPS_COUNTS")
		if err == nil {
			_, err = fmt.Sscanf(stream.CachedInfo().Cluster.Leader, "n%d", &server)
		}
		return err
	})
	return server
}

// isolate cuts a server off. The other two must go on without it, and it must acknowledge nothing.
func (s *splitCluster) isolate(server int, messages []rig.Message) {
	s.cables[(server+1)%3].cut()
	s.cables[(server+2)%3].cut()
	began := time.Now()
	if s.clients[server].Try(messages[0], time.Second) == nil {
		s.t.Error("a server that was cut off acknowledged a count")
	}
	majority := s.clients[(server+1)%3]
	majority.Send(messages...)
	awaitShares(s.t, majority, 2)
	majority.Settle()
	s.t.Logf("without server %d, forecasts resumed after %v", server, time.Since(began).Round(100*time.Millisecond))
}

// sever cuts some cables for longer than a lease, while counts are sent to each
// server in turn. It returns those that were not acknowledged.
func (s *splitCluster) sever(cables []*cable, messages []rig.Message) (left []rig.Message) {
	for _, c := range cables {
		c.cut()
	}
	pace := time.NewTicker(20 * time.Second / time.Duration(len(messages)))
	defer pace.Stop()
	for i, m := range messages {
		<-pace.C
		if s.clients[i%3].Try(m, 500*time.Millisecond) != nil {
			left = append(left, m)
		}
	}
	return left
}

// heal mends every cable, sends what is left, and waits until all is as before.
func (s *splitCluster) heal(reset bool, left []rig.Message) {
	for _, c := range s.cables {
		if c.mended != nil {
			c.mend(reset)
		}
	}
	c := s.clients[0]
	c.Send(left...)
	awaitShares(s.t, c, 3)
	c.Settle()
	// A split that fell between a post and its record could not but repeat it.
	rig.Eventually(s.t, func() error {
		queue, err := c.JS.Consumer(s.t.Context(), "TRAPS_ALERTS", "notify-hook")
		if err == nil && queue.CachedInfo().NumAckPending+int(queue.CachedInfo().NumPending) > 0 {
			return fmt.Errorf("notifications are waiting: %+v", queue.CachedInfo())
		}
		return err
	})
}

// expectEachNotifiedOnce compares the posts with the alerts stream.
func expectEachNotifiedOnce(t *testing.T, c *rig.Client, notified *logBuffer, atLeast int) {
	rig.Eventually(t, func() error {
		var want string
		for _, msg := range c.Stored("TRAPS_ALERTS") {
			var alert struct{ Stale bool }
			rig.Must(t, json.Unmarshal(msg.Data(), &alert))
			if !alert.Stale {
				want += string(msg.Data()) + "\n"
			}
		}
		if got := notified.String(); got != want || strings.Count(want, "\n") < atLeast {
			return fmt.Errorf("%d notifications of %d alerts, of which there should be at least %d", strings.Count(got, "\n"), strings.Count(want, "\n"), atLeast)
		}
		return nil
	})
}

// outbreaks returns sites whose counts end last week and far above the threshold.
// None is corrected, since a message that a split has delayed may overtake another.
func outbreaks(t *testing.T, sites int) rig.Scenario {
	const week = 7 * 24 * 60 * 60
	scenario := rig.Scenario{Clean: rig.NewScenario(t, 23, sites, 8).Clean}
	shift := (time.Now().Unix() - time.Date(2020, 9, 8, 0, 0, 0, 0, time.UTC).Unix()) / week * week
	for _, site := range scenario.Clean {
		for i := range site.Records {
			record := &site.Records[i]
			record.Time.Seconds += shift
			for j := range record.Counts {
				record.Counts[j].Value += 100
			}
		}
	}
	return scenario
}

// visits returns a message for each record, with the sites taking turns.
func visits(t *testing.T, sites []sheet.Site) (messages []rig.Message) {
	for turn := 0; slices.ContainsFunc(sites, func(s sheet.Site) bool { return turn < len(s.Records) }); turn++ {
		for _, site := range sites {
			if turn < len(site.Records) {
				payload, err := json.Marshal(site.Records[turn])
				rig.Must(t, err)
				messages = append(messages, rig.Message{Site: site.ID, Payload: payload})
			}
		}
	}
	return messages
}

// The quick version cuts off the server that leads the counts stream. The long one
// goes on to each server, each single cable, and all three, healing in both ways.
func TestNetworkPartitions(t *testing.T) {
	t.Parallel()
	const sitesEach = 6
	s := startSplitCluster(t)
	isolate := func(server int) func([]rig.Message) []rig.Message {
		return func(messages []rig.Message) []rig.Message {
			s.isolate(server, messages)
			return nil
		}
	}
	sever := func(cables ...*cable) func([]rig.Message) []rig.Message {
		return func(messages []rig.Message) []rig.Message { return s.sever(cables, messages) }
	}
	splits := []func([]rig.Message) []rig.Message{isolate(s.leader())}
	if *long {
		splits = append(splits, isolate(0), isolate(1), isolate(2), sever(s.cables[0]), sever(s.cables[1]), sever(s.cables[2]), sever(s.cables[:]...))
	}
	scenario := outbreaks(t, sitesEach*len(splits))
	var acknowledged uint64
	for i, split := range splits {
		messages := visits(t, scenario.Clean[i*sitesEach:][:sitesEach])
		// The sites are known, to workers on both sides, before the split.
		s.heal(false, messages[:sitesEach])
		s.heal(i%2 == 1, split(messages[sitesEach:]))
		acknowledged += uint64(len(messages))
	}
	expectStored(t, s.clients[0], acknowledged)
	want := offline(t, scenario)
	for _, c := range s.clients {
		c.Expect(want)
	}
	expectEachNotifiedOnce(t, s.clients[0], &s.notified, len(scenario.Clean))
}
