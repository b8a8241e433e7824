package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/forecastd/forecastd/internal/service/broker"
)

// worker is a running `forecastd run`, with a client.
type worker struct {
	*broker.Broker
	conn *nats.Conn
	cmd  *exec.Cmd
	http string
	// started is when the process was launched, and ready how long /readyz then took.
	started time.Time
	ready   time.Duration
}

func freeAddress(ctx context.Context) (string, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

// start runs a worker on the NATS at url or, for "", on its own, and waits until it is ready.
func (b *bench) start(ctx context.Context, url string) (*worker, error) {
	page, pageErr := freeAddress(ctx)
	listen, listenErr := freeAddress(ctx)
	if err := errors.Join(pageErr, listenErr); err != nil {
		return nil, err
	}
	w := &worker{http: page, started: time.Now()}
	w.cmd = exec.CommandContext(ctx, b.binary, "run", "--data", filepath.Join(b.dir, "data"), "--http", page, "--listen", listen, "--nats", url)
	w.cmd.Env = append(os.Environ(), "FORECASTD_LOG_LEVEL=warn")
	w.cmd.Stderr = os.Stderr
	if err := w.cmd.Start(); err != nil {
		return nil, fmt.Errorf("%w; build the program first, with make", err)
	}
	if url == "" {
		url = "nats://" + listen
	}
	err := await(ctx, w.isReady)
	if err == nil {
		w.ready = time.Since(w.started)
		w.conn, err = nats.Connect(url)
	}
	if err == nil {
		w.Broker, err = broker.New(w.conn, "traps")
	}
	if err != nil {
		return nil, errors.Join(err, w.stop())
	}
	return w, nil
}

func (w *worker) isReady() bool {
	response, err := http.Get("http://" + w.http + "/readyz")
	return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
}

func (w *worker) stop() error {
	w.conn.Close()
	return errors.Join(w.cmd.Process.Signal(syscall.SIGTERM), w.cmd.Wait())
}

// settle waits until the worker has read this many messages and published all that follows from them.
func (w *worker) settle(ctx context.Context, messages uint64) error {
	return await(ctx, func() bool {
		workers, _ := w.Workers(ctx) // An error is one more reason to wait.
		if len(workers) != 1 || !workers[0].Ready || workers[0].Sequence < messages || workers[0].Stale > 0 {
			return false
		}
		// The worker itself sends facts: the finished years of regions' sites.
		facts, err := openStream(ctx, w.conn, "TRAPS_FACTS")
		return err == nil && workers[0].Facts >= facts.CachedInfo().State.LastSeq
	})
}

// restTime is longer than the pause that a worker makes before its outlooks.
const restTime = 3 * time.Second

// rest waits until the worker has been idle for restTime. It has then made the
// outlooks too, of which its status says nothing.
func (w *worker) rest(ctx context.Context) error {
	return await(ctx, func() bool {
		before := w.cpu()
		time.Sleep(restTime)
		return w.cpu()-before < restTime/25
	})
}

func await(ctx context.Context, done func() bool) error {
	ctx, cancel := context.WithTimeout(ctx, time.Hour)
	defer cancel()
	for !done() && ctx.Err() == nil {
		time.Sleep(10 * time.Millisecond)
	}
	return ctx.Err()
}

// proc returns the words of one of the worker's files under Linux's /proc.
func (w *worker) proc(file string) []string {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", w.cmd.Process.Pid, file)) // Elsewhere, the figures read as zero.
	return strings.Fields(string(text))
}

// memory returns the resident MiB that are not file mappings.
func (w *worker) memory() float64 {
	words := w.proc("status")
	for i, word := range words {
		if word == "RssAnon:" {
			kib, _ := strconv.ParseFloat(words[i+1], 64) // As in proc.
			return kib / 1024
		}
	}
	return 0
}

// cpu returns the user and system time used so far.
func (w *worker) cpu() (used time.Duration) {
	// The 14th and 15th fields are those times, in ticks of 10 ms.
	if words := w.proc("stat"); len(words) > 14 {
		for _, word := range words[13:15] {
			ticks, _ := strconv.Atoi(word) // As in proc.
			used += time.Duration(ticks) * 10 * time.Millisecond
		}
	}
	return used
}
