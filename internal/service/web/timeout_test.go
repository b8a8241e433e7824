package web

import (
	"context"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/replay"
)

// pipes is a listener in memory, on which the clock can be a test's own.
type pipes chan net.Conn

func (p pipes) Accept() (net.Conn, error) {
	if conn, open := <-p; open {
		return conn, nil
	}
	return nil, net.ErrClosed
}

func (p pipes) Close() error { close(p); return nil }
func (pipes) Addr() net.Addr { return &net.TCPAddr{} }

// stalledNetwork never answers.
type stalledNetwork struct{ Network }

func (stalledNetwork) Send(ctx context.Context, _ string, _ []byte) ([]uint64, error) {
	<-ctx.Done()
	return nil, ctx.Err()
}

func (stalledNetwork) Replay() *replay.Network { return must(replay.NewNetwork(config.Default())) }

func (n stalledNetwork) Latest(ctx context.Context, site string) ([]byte, error) {
	_, err := n.Send(ctx, site, nil)
	return nil, err
}

func TestNoClientHoldsAConnectionForEver(t *testing.T) {
	const (
		host = " HTTP/1.1\r\nHost: localhost\r\n"
		post = "POST /api/v1/counts/north" + host + "Connection: close\r\nContent-Length: 38\r\n\r\n"
	)
	for name, c := range map[string]struct {
		request, answer string
		// The client reads nothing until deaf, and finds the connection closed at limit.
		deaf, limit time.Duration
	}{
		"silent":            {"", "", 0, 10 * time.Second},
		"half its headers":  {"GET /healthz" + host, "", 0, 10 * time.Second},
		"half its body":     {post + `{"time"`, "HTTP/1.1 408", 0, time.Minute},
		"idle":              {"GET /healthz" + host + "\r\n", "HTTP/1.1 200", 0, 30 * time.Second},
		"not reading":       {"GET /healthz" + host + "\r\n", "", 121 * time.Second, 121 * time.Second},
		"post to dead NATS": {post + `{"time":"1999-06-01","counts":{"a":1}}`, "HTTP/1.1 503", 0, 10 * time.Second},
		"read of dead NATS": {"GET /api/v1/sites/north/forecast" + host + "Connection: close\r\n\r\n", "HTTP/1.1 503", 0, 30 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				cfg, listener := config.Default(), make(pipes)
				server := must(New(Options{Config: cfg, Now: time.Now, Office: noOutlooks{}, Network: stalledNetwork{}, Logger: zerolog.Nop()}))
				go server.Serve(t.Context(), listener) //nolint:errcheck // The client's side is the test.
				client, served := net.Pipe()
				defer client.Close()
				began := time.Now()
				listener <- served
				must(io.WriteString(client, c.request))
				time.Sleep(c.deaf)
				answer := string(must(io.ReadAll(client)))
				if lasted := time.Since(began).Truncate(time.Second); lasted != c.limit || !strings.HasPrefix(answer, c.answer) || c.answer == "" && strings.Contains(answer, "200") {
					t.Errorf("closed after %v, with %.40q", lasted, answer)
				}
			})
		})
	}
}
