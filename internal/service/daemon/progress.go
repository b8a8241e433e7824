package daemon

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/forecastd/forecastd/internal/base/wait"
	"github.com/forecastd/forecastd/internal/service/broker"
)

// progress is what sessions show to the page, the probes and requests. It
// outlasts them, and is safe for concurrent use.
type progress struct {
	state atomic.Pointer[state]
	// folder has the newest facts.
	folder atomic.Pointer[folder]
	// loadedBoard is the last board to have been read whole, so that the page keeps its alerts during a break.
	loadedBoard atomic.Pointer[broker.AlertBoard]
	// suggestRegions keeps that notice to one in the daemon's life.
	suggestRegions sync.Once
}

// waitFor says why the worker is not ready.
func (p *progress) waitFor(reason string) { p.state.Store(&state{waiting: reason}) }

// state is what the loop shows to other goroutines. It is replaced, never changed.
type state struct {
	// waiting says why the worker is not ready, or is empty.
	waiting string
	// current marks the partitions that are owned and have caught up.
	current           [broker.Partitions]bool
	partitions, sites int
	sequence, backlog uint64
	// facts is the sequence reached in the facts stream.
	facts uint64
	// published is the sequence up to which every message has had its results published.
	published uint64
	// stale counts the sites on the agenda.
	stale int
	board *broker.AlertBoard
}

// checkedBeforeReady is the size of network up to which being ready also means
// that every site's published results have been checked. A larger one serves
// while it checks.
const checkedBeforeReady = 1000

// report publishes the session's state.
func (s *session) report() {
	now := state{facts: s.meta.FactsMark.Sequence, backlog: s.backlog(), stale: s.agenda.size(), board: s.board}
	toCheck := 0
	for p, owned := range s.partitions {
		if read := s.reading(p); read != nil && !read.current {
			now.waiting = "catching up with the counts stream"
		}
		if owned == nil {
			continue
		}
		now.partitions++
		now.sequence = max(now.sequence, s.meta.Marks[p].Sequence)
		now.sites += owned.active
		toCheck += len(owned.sites)
		now.current[p] = owned.current
	}
	if !s.knowsFacts() {
		now.waiting = "catching up with the facts stream"
	}
	before := s.progress.state.Load()
	now.published = before.published
	if now.waiting == "" && now.backlog == 0 && s.agenda.changed.size() == 0 {
		now.published = now.sequence
		s.settled = s.settled || now.stale == 0
	}
	becomingReady := now.waiting == "" && before.waiting != ""
	if becomingReady && now.stale > 0 && toCheck <= checkedBeforeReady && time.Since(s.began) < time.Minute {
		now.waiting = "checking the published forecasts"
	}
	if now == *before {
		return
	}
	if now.waiting == "" && before.waiting != "" {
		s.log.Info().Int("sites", now.sites).Msg("ready")
	}
	s.progress.state.Store(&now)
}

// resultsWait is well within the time that clients allow for an answer.
const resultsWait = 500 * time.Millisecond

// awaitResults gives the counts acknowledged so far a moment to reach their
// forecasts, so that a client which sends one and then asks sees its effect. A
// worker among others cannot tell how far they are.
func (p *progress) awaitResults(ctx context.Context, b *broker.Broker) {
	if p.state.Load().partitions < broker.Partitions {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, resultsWait)
	defer cancel()
	end, err := b.LastSequence(ctx)
	if err != nil {
		return
	}
	pause := 200 * time.Microsecond
	for p.state.Load().published < end && wait.For(ctx, pause) {
		pause = min(2*pause, 10*time.Millisecond)
	}
}

// awaitFact gives a message of the facts stream a moment to take effect on this worker.
func (p *progress) awaitFact(ctx context.Context, sequence uint64) {
	ctx, cancel := context.WithTimeout(ctx, 4*resultsWait)
	defer cancel()
	for {
		now := p.state.Load()
		if now.facts >= sequence && now.stale == 0 || !wait.For(ctx, 2*time.Millisecond) {
			return
		}
	}
}
