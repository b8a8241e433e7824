package web

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/rs/zerolog"
)

// A board follows the sites' forecasts or their outlooks, and keeps a summary of
// each, but only while someone is looking.
type board[T any] struct {
	follow    func(ctx context.Context, deliver func(site string, payload []byte)) error
	summarize func(id string, payload []byte) (*T, error)
	log       zerolog.Logger
	// linger is how long it goes on following after the last request.
	linger time.Duration

	mu   sync.Mutex
	feed *feed[T]
}

// A feed is one spell of following.
type feed[T any] struct {
	stop context.CancelFunc
	idle *time.Timer
	// err is set before caughtUp is closed.
	caughtUp chan struct{}
	err      error

	mu    sync.Mutex
	sites map[string]*T
}

// sites returns every site's summary, in no order. If ctx ends while the board
// is still catching up, it returns those it has and complete is false.
func (b *board[T]) sites(ctx context.Context) (sites []*T, complete bool, err error) {
	f := b.open()
	select {
	case <-f.caughtUp:
		if f.err != nil {
			return nil, false, f.err
		}
		complete = true
	case <-ctx.Done():
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.AppendSeq(make([]*T, 0, len(f.sites)), maps.Values(f.sites)), complete, nil
}

// site returns one site's summary, or nil if the board has none yet.
func (b *board[T]) site(id string) *T {
	f := b.open()
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.sites[id]
}

// await waits until the board has caught up or failed, or ctx ends.
func (b *board[T]) await(ctx context.Context) {
	select {
	case <-b.open().caughtUp:
	case <-ctx.Done():
	}
}

func (b *board[T]) open() *feed[T] {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.feed != nil && b.feed.idle.Reset(b.linger) {
		return b.feed
	}
	ctx, stop := context.WithCancel(context.Background())
	f := &feed[T]{stop: stop, caughtUp: make(chan struct{}), sites: map[string]*T{}}
	f.idle = time.AfterFunc(b.linger, func() { b.drop(f) })
	b.feed = f
	go func() {
		defer close(f.caughtUp)
		f.err = b.follow(ctx, func(site string, payload []byte) {
			if err := b.note(f, site, payload); err != nil {
				b.log.Warn().Err(err).Str("site", site).Msg("a forecast or an outlook is unreadable, and left off the page")
			}
		})
		if f.err != nil {
			b.drop(f) // The next request tries again.
		}
	}()
	return f
}

func (b *board[T]) drop(f *feed[T]) {
	b.mu.Lock()
	defer b.mu.Unlock()
	f.stop()
	f.idle.Stop()
	if b.feed == f {
		b.feed = nil
	}
}

func (b *board[T]) close() {
	b.mu.Lock()
	f := b.feed
	b.mu.Unlock()
	if f != nil {
		b.drop(f)
	}
}

func (b *board[T]) note(f *feed[T], id string, payload []byte) (err error) {
	id = strings.Clone(id) // It may be part of a longer subject.
	var site *T
	if payload != nil {
		site, err = b.summarize(id, payload)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if site == nil {
		delete(f.sites, id)
	} else {
		f.sites[id] = site
	}
	return err
}
