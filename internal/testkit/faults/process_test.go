//go:build unix

package faults

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/forecastd/forecastd/internal/testkit/rig"
)

var long = flag.Bool("long", false, "run the fault tests at full length")

var natsBinary = flag.String("nats-server", "", "use this program as the outside server, in place of the version that is embedded")

// binary is the built program.
var binary string

// natsConfigVariable makes the test binary a NATS server with that config file.
const natsConfigVariable = "FAULTS_NATS_CONFIG"

func TestMain(m *testing.M) {
	if file := os.Getenv(natsConfigVariable); file != "" {
		serveNATS(file)
		return
	}
	dir, err := os.MkdirTemp("", "forecastd-faults-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "forecastd")
	if out, err := exec.Command("go", "build", "-o", binary, "../../../cmd/forecastd").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, out))
	}
	m.Run()
}

func serveNATS(file string) {
	options, err := server.ProcessConfigFile(file)
	if err != nil {
		panic(err)
	}
	s, err := server.NewServer(options)
	if err != nil {
		panic(err)
	}
	s.ConfigureLogger()
	s.Start()
	s.WaitForShutdown()
}

// size picks the quick or the long version of a number.
func size(quick, full int) int {
	if *long {
		return full
	}
	return quick
}

// nextPort runs below the range that the system hands out, so that no other
// connection takes a port while its process is down.
var nextPort atomic.Int32

func freeAddress(t *testing.T) string {
	for range 1000 {
		address := fmt.Sprintf("127.0.0.1:%d", 20000+(os.Getpid()*100+int(nextPort.Add(1)))%12000)
		if listener, err := net.Listen("tcp", address); err == nil {
			rig.Must(t, listener.Close())
			return address
		}
	}
	t.Fatal("no free port")
	return ""
}

// process is a program that can be started again and again.
type process struct {
	t    *testing.T
	args []string
	env  []string
	log  logBuffer

	cmd  *exec.Cmd
	done chan struct{}
}

type logBuffer struct {
	sync.Mutex
	text bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.Lock()
	defer b.Unlock()
	return b.text.String()
}

func newProcess(t *testing.T, args ...string) *process {
	p := &process{t: t, args: args}
	t.Cleanup(func() {
		p.kill()
		if log := p.log.String(); t.Failed() {
			t.Logf("%v wrote:\n%s", p.args, log[max(0, len(log)-5000):])
		}
	})
	return p
}

func (p *process) start() {
	cmd, done := exec.Command(p.args[0], p.args[1:]...), make(chan struct{})
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), p.env...), &p.log, &p.log
	rig.Must(p.t, cmd.Start())
	p.cmd, p.done = cmd, done
	go func() {
		_ = cmd.Wait()
		close(done)
	}()
}

func (p *process) signal(s syscall.Signal) { rig.Must(p.t, p.cmd.Process.Signal(s)) }

func (p *process) kill() {
	if p.cmd != nil {
		_ = p.cmd.Process.Kill()
		<-p.done
	}
}

// exits waits for the process to end with a status, having said something.
func (p *process) exits(status int, said string) {
	p.t.Helper()
	select {
	case <-p.done:
	case <-time.After(rig.Patience):
		p.t.Fatal("the process did not exit")
	}
	if got := p.cmd.ProcessState.ExitCode(); got != status || !strings.Contains(p.log.String(), said) {
		p.t.Fatalf("exit status %d; want %d and %q", got, status, said)
	}
}

func (p *process) says(text string) {
	p.t.Helper()
	rig.Eventually(p.t, func() error {
		if !strings.Contains(p.log.String(), text) {
			return fmt.Errorf("the process has not said %q", text)
		}
		return nil
	})
}

// worker is `forecastd run`.
type worker struct {
	*process
	data, nats, http string
}

var modelFlags = []string{"--step", "1w", "--threshold", "Cydia pomonella=12"}

// newWorker returns a worker on an outside NATS or, for "", on its own.
func newWorker(t *testing.T, nats string, flags ...string) *worker {
	return newWorkerIn(t, t.TempDir(), nats, flags...)
}

func newWorkerIn(t *testing.T, data, nats string, flags ...string) *worker {
	w := &worker{data: data, nats: nats, http: freeAddress(t)}
	where := []string{"--nats", nats}
	if nats == "" {
		where = []string{"--listen", freeAddress(t)}
		w.nats = "nats://" + where[1]
	}
	args := append([]string{binary, "run", "--data", w.data, "--http", w.http}, where...)
	w.process = newProcess(t, append(append(args, modelFlags...), flags...)...)
	return w
}

func (w *worker) stop() {
	w.t.Helper()
	w.signal(syscall.SIGTERM)
	w.exits(0, "stopped")
}

// answers waits until a route answers with a status and some text.
func (w *worker) answers(route string, status int, text string) {
	w.t.Helper()
	rig.Eventually(w.t, func() error {
		response, err := http.Get("http://" + w.http + route)
		if err != nil {
			return err
		}
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		if response.StatusCode != status || !strings.Contains(string(body), text) {
			return errors.Join(err, fmt.Errorf("%s answers %d %.300s", route, response.StatusCode, body))
		}
		return nil
	})
}

// forecastd runs a command to its end and returns its output.
func forecastd(t *testing.T, stdin []byte, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(binary, args...)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(stdin), &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("forecastd %v: %v\n%s", args, err, &stderr)
	}
	return string(out)
}

// offline returns what `forecast --json` gives for the clean file, by site.
func offline(t *testing.T, scenario rig.Scenario, flags ...string) map[string]string {
	forecasts := map[string]string{}
	for line := range strings.Lines(forecastd(t, scenario.CSV(t), slices.Concat([]string{"forecast", "-", "--json"}, modelFlags, flags)...)) {
		var forecast struct{ Site string }
		rig.Must(t, json.Unmarshal([]byte(line), &forecast))
		forecasts[forecast.Site] = strings.TrimSpace(line)
	}
	if len(forecasts) != len(scenario.Clean) {
		t.Fatalf("%d forecasts for %d sites", len(forecasts), len(scenario.Clean))
	}
	return forecasts
}

// natsServer is an outside server.
type natsServer struct {
	*process
	url string
}

// newNATS returns a server with JetStream, and further lines of configuration.
func newNATS(t *testing.T, more string) *natsServer { return newNATSIn(t, t.TempDir(), more) }

func newNATSIn(t *testing.T, dir, more string) *natsServer {
	return newPlainNATS(t, fmt.Sprintf("jetstream { store_dir: %q, sync_interval: always }\n%s", dir, more))
}

func newPlainNATS(t *testing.T, config string) *natsServer {
	address, file := freeAddress(t), filepath.Join(t.TempDir(), "nats.conf")
	rig.Must(t, os.WriteFile(file, fmt.Appendf(nil, "listen: %q\n%s", address, config), 0o600))
	if *natsBinary != "" {
		return &natsServer{newProcess(t, *natsBinary, "-c", file), "nats://" + address}
	}
	self, err := os.Executable()
	rig.Must(t, err)
	s := &natsServer{newProcess(t, self), "nats://" + address}
	s.env = []string{natsConfigVariable + "=" + file}
	return s
}
