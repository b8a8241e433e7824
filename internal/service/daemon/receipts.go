package daemon

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/forecastd/forecastd/internal/network/problems"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/web"
)

// This file tells whoever posts counts what became of them. Only a site's owner
// can know whether a limit refused one, and only once it has read the message.

// An intakeLog remembers how far each partition has been stored, and what limits have lately refused.
type intakeLog struct {
	mutex   sync.Mutex
	reached [broker.Partitions]uint64
	// refused holds the latest messages of which a limit refused something, oldest first.
	refused []refusedMessage
	// moved, unless nil, is closed when the next batch is stored.
	moved chan struct{}
}

type refusedMessage struct {
	sequence uint64
	web.Refused
}

const (
	// mostRefused is more than the posts that can be waiting for an answer.
	mostRefused = 2048
	mostReasons = 10
	// outcomeTime is how long a post waits for its message to be read.
	outcomeTime = 2 * time.Second
	// longBacklog is a number of messages that would not be read within that time.
	longBacklog  = 5000
	outcomeTopic = "outcome"
)

// note takes a batch that has been stored.
func (l *intakeLog) note(batch []delivery) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	for _, d := range batch {
		l.reached[d.Partition] = max(l.reached[d.Partition], d.Sequence)
		if d.Refused == 0 {
			continue
		}
		refused := web.Refused{Objects: d.Refused}
		// Refusals come last among the unusable parts.
		for _, u := range d.Unusable[len(d.Unusable)-min(d.Refused, len(d.Unusable), mostReasons):] {
			refused.Reasons = append(refused.Reasons, u.Reason.Error())
		}
		l.refused = append(l.refused, refusedMessage{d.Sequence, refused})
	}
	l.refused = l.refused[max(0, len(l.refused)-mostRefused):]
	if l.moved != nil {
		close(l.moved)
		l.moved = nil
	}
}

// await returns what was refused of some messages, once the last of them is stored.
func (l *intakeLog) await(ctx context.Context, partition int, sequences []uint64) (refused web.Refused, err error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	for len(sequences) > 0 && l.reached[partition] < sequences[len(sequences)-1] {
		if err := ctx.Err(); err != nil {
			return refused, err
		}
		if l.moved == nil {
			l.moved = make(chan struct{})
		}
		moved := l.moved
		l.mutex.Unlock()
		select {
		case <-moved:
		case <-ctx.Done():
		}
		l.mutex.Lock()
	}
	for _, m := range l.refused {
		if slices.Contains(sequences, m.sequence) {
			refused.Objects += m.Objects
			refused.Reasons = append(refused.Reasons, m.Reasons...)
		}
	}
	return refused, nil
}

// forget is called as a session starts, since its stream may be a new one.
func (l *intakeLog) forget() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.reached = [broker.Partitions]uint64{}
	l.refused = nil
}

// outcomeQuery asks a site's owner what became of some messages, which may be none.
type outcomeQuery struct {
	Site      string
	Sequences []uint64
}

// outcome is the owner's answer. Site is nil for an id that was renamed.
type outcome struct {
	Refused web.Refused
	Site    *problems.Site
}

// problemDesk implements [web.Problems].
type problemDesk struct {
	*surveyor
	intake *intakeLog
	// alone says that the worker has its NATS to itself.
	alone bool
}

// serveProblems makes the daemon's desk, which answers on NATS until ctx ends.
func (d *Daemon) serveProblems(ctx context.Context) error {
	surveyor := newSurveyor(d.link.broker, newInspector(d.store.Load, d.progress), d.opts.Logger)
	d.problems = problemDesk{surveyor, &intakeLog{}, d.link.embedded()}
	return errors.Join(surveyor.serve(ctx), d.problems.serveOutcomes(ctx))
}

// Outcome says what became of some stored messages, if the site's owner tells in time.
func (d problemDesk) Outcome(ctx context.Context, site string, sequences []uint64) web.Outcome {
	answer, err := d.outcomeOf(ctx, outcomeQuery{site, sequences})
	if err != nil {
		return web.Outcome{Unchecked: true}
	}
	sent := web.Outcome{Refused: answer.Refused}
	if answer.Site == nil {
		sent.Problems, _ = d.At(ctx, site) // They are listed in any case.
		return sent
	}
	if !d.latest.Load().Covers(answer.Site) {
		d.refresh(ctx)
	}
	sent.Problems = d.latest.Load().At(answer.Site)
	return sent
}

// At returns all the problems of the site that an id stands for.
func (d problemDesk) At(ctx context.Context, site string) ([]problems.Problem, error) {
	report := d.Survey(ctx)
	answer, err := d.outcomeOf(ctx, outcomeQuery{Site: d.progress.folder.Load().network.Registry.SiteID(site)})
	if err != nil || answer.Site == nil {
		return nil, err
	}
	return report.At(answer.Site), nil
}

func (d problemDesk) outcomeOf(ctx context.Context, q outcomeQuery) (answer outcome, err error) {
	ctx, cancel := context.WithTimeout(ctx, outcomeTime)
	defer cancel()
	partition := broker.PartitionOf(q.Site)
	if d.alone {
		// It may be starting, and about to own the site.
		d.progress.await(ctx, func(now *state) bool { return now.current[partition] || now.backlog > longBacklog })
	}
	if d.inspector.owns(partition) {
		return d.ownOutcome(ctx, q)
	}
	if d.alone {
		return answer, broker.ErrUnanswered
	}
	doc, err := broker.Ask(ctx, d.broker, outcomeTopic, q, broker.Document{})
	if err != nil {
		return answer, err
	}
	err = json.Unmarshal(doc.Bytes, &answer)
	return answer, err
}

func (d problemDesk) ownOutcome(ctx context.Context, q outcomeQuery) (answer outcome, err error) {
	if len(q.Sequences) > 0 && d.progress.state.Load().backlog > longBacklog {
		return answer, broker.ErrUnanswered
	}
	answer.Refused, err = d.intake.await(ctx, broker.PartitionOf(q.Site), q.Sequences)
	if err != nil || d.progress.folder.Load().network.Registry.SiteID(q.Site) != q.Site {
		return answer, err
	}
	if !d.inspector.mayWork() {
		answer.Site = d.inspector.filed(q.Site)
		return answer, nil
	}
	d.inspector.work(func() { answer.Site, err = d.inspector.inspect(q.Site) })
	return answer, err
}

// serveOutcomes answers other workers until ctx ends.
func (d problemDesk) serveOutcomes(ctx context.Context) error {
	return broker.Answer(ctx, d.broker, outcomeTopic, false, func(q outcomeQuery) (broker.Document, bool) {
		if !d.inspector.owns(broker.PartitionOf(q.Site)) {
			return broker.Document{}, false
		}
		ctx, cancel := context.WithTimeout(ctx, outcomeTime)
		defer cancel()
		answer, err := d.ownOutcome(ctx, q)
		if err != nil {
			return broker.Document{}, true
		}
		encoded, _ := json.Marshal(answer) // Plain values cannot fail.
		return broker.NewDocument(encoded), true
	})
}
