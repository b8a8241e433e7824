package web

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/rs/zerolog"
)

// A board follows the network's forecasts, but only while someone is looking.
type board struct {
	network Network
	log     zerolog.Logger
	// linger is how long it goes on following after the last request.
	linger time.Duration

	mu   sync.Mutex
	feed *feed
}

// A feed is one spell of following.
type feed struct {
	stop context.CancelFunc
	idle *time.Timer
	// err is set before caughtUp is closed.
	caughtUp chan struct{}
	err      error

	mu    sync.Mutex
	sites map[string]*summary
}

// sites returns every site's summary, in no order. If ctx ends while the board
// is still catching up, it returns those it has and complete is false.
func (b *board) sites(ctx context.Context) (sites []*summary, complete bool, err error) {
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
	return slices.AppendSeq(make([]*summary, 0, len(f.sites)), maps.Values(f.sites)), complete, nil
}

// name returns a site's display name, or its id while that is all there is.
func (b *board) name(id string) string {
	f := b.open()
	f.mu.Lock()
	defer f.mu.Unlock()
	if site := f.sites[id]; site != nil {
		return site.name
	}
	return id
}

func (b *board) open() *feed {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.feed != nil && b.feed.idle.Reset(b.linger) {
		return b.feed
	}
	ctx, stop := context.WithCancel(context.Background())
	f := &feed{stop: stop, caughtUp: make(chan struct{}), sites: map[string]*summary{}}
	f.idle = time.AfterFunc(b.linger, func() { b.drop(f) })
	b.feed = f
	go func() {
		defer close(f.caughtUp)
		f.err = b.network.FollowForecasts(ctx, func(site string, payload []byte) {
			if err := f.note(site, payload); err != nil {
				b.log.Warn().Err(err).Str("site", site).Msg("a forecast is unreadable, and left off the page")
			}
		})
		if f.err != nil {
			b.drop(f) // The next request tries again.
		}
	}()
	return f
}

func (b *board) drop(f *feed) {
	b.mu.Lock()
	defer b.mu.Unlock()
	f.stop()
	f.idle.Stop()
	if b.feed == f {
		b.feed = nil
	}
}

func (b *board) close() {
	b.mu.Lock()
	f := b.feed
	b.mu.Unlock()
	if f != nil {
		b.drop(f)
	}
}

func (f *feed) note(id string, payload []byte) (err error) {
	var site *summary
	if payload != nil {
		site, err = summarize(id, payload)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if site == nil {
		delete(f.sites, id)
	} else {
		f.sites[site.id] = site
	}
	return err
}
