//go:build unix

package faults

import (
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// sendThroughKills sends messages, and after each share of them kills the victim on a
// timer, so that it strikes at any point of the work. Only a message that was
// not acknowledged is sent again.
func sendThroughKills(c *rig.Client, messages []rig.Message, kills int, victim *process) {
	rng := rand.New(rand.NewPCG(1, 2))
	for share := range slices.Chunk(messages, len(messages)/kills) {
		early := rng.IntN(len(share))
		c.Send(share[:early]...)
		struck := victim.cmd.Process
		time.AfterFunc(time.Duration(rng.IntN(5000))*time.Microsecond, func() { _ = struck.Kill() })
		for early < len(share) && c.Try(share[early], 200*time.Millisecond) == nil {
			early++
		}
		<-victim.done
		victim.start()
		if rng.IntN(4) == 0 {
			// Once more, while it starts or recovers.
			struck := victim.cmd.Process
			time.AfterFunc(time.Duration(rng.IntN(150))*time.Millisecond, func() { _ = struck.Kill() })
			<-victim.done
			victim.start()
		}
		c.Send(share[early:]...)
	}
}

func TestKillsUnderLoad(t *testing.T) {
	t.Parallel()
	scenario := rig.NewScenario(t, 1, size(4, 30), size(80, 300))
	w := newWorker(t, "")
	w.start()
	c := rig.Dial(t, w.nats)
	bad := rig.Message{Site: "Alder-Creek", Payload: []byte("{")}
	c.Send(bad)
	sendThroughKills(c, scenario.Messy, size(8, 200), w.process)
	c.Expect(offline(t, scenario))
	if len(c.Alerts()) == 0 || len(c.Rejections()) != 1 {
		t.Errorf("%d alerts and %d rejections; want some and one", len(c.Alerts()), len(c.Rejections()))
	}
	w.stop()
}

func TestKillsOfAWorkerOnAnOutsideServer(t *testing.T) {
	t.Parallel()
	scenario := rig.NewScenario(t, 2, size(3, 10), size(60, 200))
	server := newNATS(t, "")
	server.start()
	w := newWorker(t, server.url)
	w.start()
	c := rig.Dial(t, server.url)
	sendThroughKills(c, scenario.Messy, size(4, 50), w.process)
	c.Expect(offline(t, scenario))
}

func TestNATSAbsentAtStartAndRestarted(t *testing.T) {
	t.Parallel()
	scenario := rig.NewScenario(t, 3, size(3, 10), size(60, 200))
	half := len(scenario.Messy) / 2
	server := newNATS(t, "")
	w := newWorker(t, server.url)
	w.start()
	w.answers("/healthz", http.StatusOK, "")
	w.answers("/readyz", http.StatusServiceUnavailable, "NATS")
	server.start()
	w.answers("/readyz", http.StatusOK, "")

	c := rig.Dial(t, server.url)
	sendThroughKills(c, scenario.Messy[:half], size(2, 20), server.process)
	c.Settle()
	server.kill()
	w.answers("/readyz", http.StatusServiceUnavailable, "NATS")
	server.start()
	c.Send(scenario.Messy[half:]...)
	c.Expect(offline(t, scenario))
}

func TestStoreDamagedBetweenKills(t *testing.T) {
	t.Parallel()
	scenario := rig.NewScenario(t, 4, 3, size(60, 400))
	rng := rand.New(rand.NewPCG(4, 4))
	w := newWorker(t, "")
	w.start()
	c := rig.Dial(t, w.nats)
	path, round := filepath.Join(w.data, "forecastd.db"), 0
	for share := range slices.Chunk(scenario.Messy, len(scenario.Messy)/size(4, 100)) {
		c.Send(share...)
		c.Settle()
		w.kill()
		file, err := os.ReadFile(path)
		rig.Must(t, err)
		round++
		switch round {
		case 1:
			rig.Must(t, os.Remove(path))
		case 2:
			rig.Must(t, os.Truncate(path, int64(len(file)/8)))
		default:
			// Most of the file is slack, so the bit is one in a byte that is in use.
			at := rng.IntN(len(file))
			for file[at] == 0 {
				at = rng.IntN(len(file))
			}
			file[at] ^= 1 << rng.IntN(8)
			rig.Must(t, os.WriteFile(path, file, 0o600))
		}
		w.start()
	}
	c.Expect(offline(t, scenario))
	w.says("store set aside")
}

func TestCountsStreamDeletedUnderAWorker(t *testing.T) {
	t.Parallel()
	scenario := rig.NewScenario(t, 5, 3, 60)
	half := len(scenario.Messy) / 2
	server := newNATS(t, "")
	server.start()
	w := newWorker(t, server.url)
	w.start()
	c := rig.Dial(t, server.url)
	c.Send(scenario.Messy[:half]...)
	c.Settle()
	w.kill()

	stream, err := c.JS.Stream(t.Context(), "TRAPS_COUNTS")
	rig.Must(t, err)
	rig.Must(t, c.JS.DeleteStream(t.Context(), "TRAPS_COUNTS"))
	_, err = c.JS.CreateStream(t.Context(), stream.CachedInfo().Config)
	rig.Must(t, err)
	c.Send(scenario.Messy[half:]...)
	w.start()
	c.Expect(offline(t, scenario))
	w.stop()

	rig.Must(t, c.JS.DeleteStream(t.Context(), "TRAPS_FORECASTS"))
	newWorker(t, server.url).start()
	c.Expect(offline(t, scenario))
}

func TestUnsuitableServersAreNamed(t *testing.T) {
	t.Parallel()
	plain := newPlainNATS(t, "")
	plain.start()
	single := newNATS(t, "")
	single.start()
	for said, w := range map[string]*worker{
		"start it with -js":                            newWorker(t, plain.url),
		"3 replicas need a cluster":                    newWorker(t, single.url, "--replicas", "3"),
		"is version 2.9.10, and forecastd needs 2.10 ": newWorker(t, oldServer(t)),
	} {
		w.start()
		w.exits(1, said)
	}
}

// oldServer greets as an old release of NATS does, and answers pings.
func oldServer(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	rig.Must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		defer conn.Close()
		fmt.Fprint(conn, `INFO {"version":"2.9.10","proto":1,"headers":true,"max_payload":1048576,"jetstream":true}`+"\r\n")
		for buffer := make([]byte, 4096); err == nil; {
			var n int
			if n, err = conn.Read(buffer); strings.Contains(string(buffer[:n]), "PING") {
				fmt.Fprint(conn, "PONG\r\n")
			}
		}
	}()
	return "nats://" + listener.Addr().String()
}

func TestSystemdHearsOfEachStage(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "notify")
	socket, err := net.ListenPacket("unixgram", path)
	rig.Must(t, err)
	defer socket.Close()
	rig.Must(t, socket.SetDeadline(time.Now().Add(rig.Patience)))
	heard := map[string]int{}
	await := func(state string, times int) {
		for buffer := make([]byte, 100); heard[state] < times; {
			n, _, err := socket.ReadFrom(buffer)
			rig.Must(t, err)
			heard[string(buffer[:n])]++
		}
	}
	w := newWorker(t, "")
	w.env = []string{"NOTIFY_SOCKET=" + path, "WATCHDOG_USEC=400000"}
	w.start()
	await("READY=1", 1)
	await("WATCHDOG=1", 3)

	second := newWorkerIn(t, w.data, "")
	second.start()
	second.exits(1, "already in use by another forecastd")
	w.stop()
	await("STOPPING=1", 1)
}
