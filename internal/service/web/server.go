// Package web is the daemon's HTTP side: the page, the same data as JSON and
// CSV, counts posted by sensors, and the probes.
package web

import (
	"context"
	"crypto/rand"
	"embed"
	"errors"
	"fmt"
	"html/template"
	"log"
	"net"
	"net/http"
	"runtime"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/net/netutil"
	"golang.org/x/sync/semaphore"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/service/access"
	"github.com/forecastd/forecastd/internal/service/web/atlas"
)

// Limits on what a client may take of the daemon.
const (
	maxConnections = 1024
	maxHeaderBytes = 16 << 10
	headerTimeout  = 10 * time.Second
	readTimeout    = 60 * time.Second
	workTimeout    = 30 * time.Second
	writeTimeout   = 2 * time.Minute
	idleTimeout    = 30 * time.Second
	// drainTimeout is how long a shutdown waits for the requests under way.
	drainTimeout = 3 * time.Second
)

// Options is what a server needs of the daemon.
type Options struct {
	Config   config.Config
	Network  Network
	Office   Office
	Problems Problems
	// Now is the clock that says what today is.
	Now func() time.Time
	// LinkBase begins the addresses of private pages. If it is empty, the
	// address at which the operator asked does.
	LinkBase string
	// Ready returns why the daemon cannot work, or nil. The page shows the reason.
	Ready func() error
	// Metrics is served at /metrics, unless nil.
	Metrics http.Handler
	Logger  zerolog.Logger
	// NATSURL is shown on an empty network's page, so it must hold no secret.
	NATSURL string
	// SendTest sends a receiver a test message, and says what was done. Its error holds no secret.
	SendTest func(ctx context.Context, receiver string, to []string) (string, error)
}

// Server answers the daemon's HTTP requests.
type Server struct {
	opts      Options
	calendar  ingest.Calendar
	guard     *access.Guard
	origins   *http.CrossOriginProtection
	guesses   *guesses
	outline   atlas.Outline
	pages     map[string]*template.Template
	board     *board[summary]
	prospects *board[prospect]
	// Replays and posts queue apart, so that readers never hold up a sensor.
	replays, decodes, uploads, surveys *semaphore.Weighted
	// processTag tells this process's pages from those of one with other settings.
	processTag string
}

//go:embed static templates
var files embed.FS

// New returns a server. It reads nothing from the network until it is asked to.
func New(opts Options) (*Server, error) {
	calendar, err := ingest.NewCalendar(opts.Config)
	if err != nil {
		return nil, err
	}
	cores := int64(runtime.GOMAXPROCS(0))
	s := &Server{
		opts:       opts,
		calendar:   calendar,
		board:      &board[summary]{follow: opts.Network.FollowForecasts, summarize: summarize, log: opts.Logger, linger: boardLinger},
		prospects:  &board[prospect]{follow: opts.Office.FollowOutlooks, summarize: newProspect, log: opts.Logger, linger: boardLinger},
		replays:    semaphore.NewWeighted(max(1, cores/2)),
		decodes:    semaphore.NewWeighted(cores),
		uploads:    semaphore.NewWeighted(1),
		surveys:    semaphore.NewWeighted(1),
		guesses:    newGuesses(),
		processTag: rand.Text(),
	}
	if s.guard, err = access.NewGuard(opts.Config.Security); err != nil {
		return nil, err
	}
	if s.outline, err = ReadOutline(opts.Config.Map); err != nil {
		return nil, err
	}
	if s.origins, err = sameOrigin(opts.Config.PublicURL); err != nil {
		return nil, err
	}
	if s.pages, err = parsePages(s.words()); err != nil {
		return nil, err
	}
	return s, nil
}

// network returns the settings, descriptions and weather as they now stand.
func (s *Server) network() *replay.Network { return s.opts.Network.Replay() }

// Serve answers requests on the listener, over TLS if that is configured. Once
// ctx ends it finishes the requests under way, closes the listener and returns nil.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	defer s.board.close()
	defer s.prospects.close()
	return s.serve(ctx, listener, s.routes())
}

// ServePrivate is Serve for sites' private pages, and nothing else.
func (s *Server) ServePrivate(ctx context.Context, listener net.Listener) error {
	return s.serve(ctx, listener, s.privateRoutes())
}

func (s *Server) serve(ctx context.Context, listener net.Listener, routes http.Handler) error {
	server := &http.Server{
		Handler:           routes,
		TLSConfig:         s.guard.TLS(),
		MaxHeaderBytes:    maxHeaderBytes,
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       readTimeout,
		WriteTimeout:      writeTimeout,
		IdleTimeout:       idleTimeout,
		ErrorLog:          log.New(debugLog{s.opts.Logger}, "", 0),
	}
	listener = netutil.LimitListener(listener, maxConnections)
	ended := make(chan error, 1)
	go func() {
		if server.TLSConfig != nil {
			ended <- server.ServeTLS(listener, "", "")
		} else {
			ended <- server.Serve(listener)
		}
	}()
	select {
	case err := <-ended:
		return fmt.Errorf("serve HTTP: %w", err)
	case <-ctx.Done():
	}
	drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTimeout)
	defer cancel()
	err := server.Shutdown(drain)
	if errors.Is(err, context.DeadlineExceeded) {
		err = server.Close()
	}
	if served := <-ended; !errors.Is(served, http.ErrServerClosed) {
		return fmt.Errorf("serve HTTP: %w", served)
	}
	return err
}

// debugLog takes net/http's complaints, which any stranger can cause.
type debugLog struct{ zerolog.Logger }

func (d debugLog) Write(line []byte) (int, error) {
	d.Debug().Bytes("detail", line).Msg("HTTP connection failed")
	return len(line), nil
}
