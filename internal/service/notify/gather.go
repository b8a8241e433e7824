package notify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/wait"
)

// This file mails alerts. The queue hands out one at a time, as for any receiver.
// The mail takes that one and all that follow it in the stream, and a note says how
// far each recipient has got, so the queue passes over those when it comes to them.
// While one mailbox is full, the others get what is new at each retry.

// maxGathered bounds the messages that are read for one mail.
const maxGathered = 20_000

// A position is a message of the stream. Its time tells it from that of a stream made anew.
type position struct {
	Sequence uint64 `json:"sequence"`
	Time     int64  `json:"time"`
}

func (p position) covers(other position) bool {
	return other.Sequence <= p.Sequence && other.Time <= p.Time
}

// progress holds, by a recipient's key, the last message that is dealt with.
type progress map[string]position

// A dated alert has the time at which it was stored.
type dated struct {
	alerts.Alert
	at time.Time
}

// A batch is the letter of the alerts up to a position. Its letter is nil if they leave nothing to say.
type batch struct {
	letter  *letter
	through position
}

func (r *receiver) gatherTime() time.Duration {
	return time.Duration(cmp.Or(r.GatherSeconds, 30)) * time.Second
}

// mailFrom mails the alerts from the head of the queue on. It returns how long to
// wait before trying again, or zero when the head is done with.
func (r *receiver) mailFrom(ctx context.Context, stream jetstream.Stream, message jetstream.Msg, meta *jetstream.MsgMetadata) (time.Duration, error) {
	if _, wanted := r.read(message.Data(), meta.Sequence.Stream); !wanted {
		return 0, nil
	}
	head := position{meta.Sequence.Stream, meta.Timestamp.UnixNano()}
	mailed, err := readNote[progress](ctx, r.notes, "alerts-"+r.name)
	if err != nil {
		return 0, err
	}
	due := slices.DeleteFunc(slices.Clone(r.recipients), func(to recipient) bool { return mailed.value[to.key].covers(head) })
	if len(due) == 0 {
		return 0, nil
	}
	defer r.hold(ctx, message)()
	if !wait.For(ctx, min(r.gatherTime()-time.Since(meta.Timestamp), r.gatherTime())) {
		return r.firstRetry, nil
	}
	finish, cutOff := withGrace(ctx)
	defer cutOff()
	failure, err := r.mailAll(finish, stream, head, mailed)
	switch {
	case err != nil || failure == nil:
		return 0, err
	case ctx.Err() != nil:
		return r.firstRetry, nil
	case time.Since(meta.Timestamp) > r.retryFor():
		r.refused.Inc()
		r.log.Error().Str("cause", failure.cause).Msg("gave up a notification")
		return 0, nil
	}
	delay := r.backoff(meta.NumDelivered)
	r.failed.Inc()
	r.log.Warn().Str("cause", failure.cause).Stringer("retry_in", delay.Round(time.Second)).Msg("a notification failed")
	return delay, nil
}

// hold keeps a message from other workers until release is called.
func (r *receiver) hold(ctx context.Context, message jetstream.Msg) (release func()) {
	ctx, release = context.WithCancel(ctx)
	go func() {
		for wait.For(ctx, r.request/2) {
			_ = message.InProgress() // If another worker takes it over, the note stops one of the two.
		}
	}()
	return release
}

// mailAll brings each recipient up to date, and returns the last failure that is worth another try.
func (r *receiver) mailAll(ctx context.Context, stream jetstream.Stream, head position, mailed *note[progress]) (last *failure, err error) {
	if err := r.awaitRegions(ctx); err != nil {
		return nil, err
	}
	known := mailed.value
	mailed.value = progress{}
	maps.Copy(mailed.value, known)
	maps.DeleteFunc(mailed.value, func(_ string, p position) bool { return !p.covers(head) })
	round := r.newRound()
	defer round.close()
	batches := map[uint64]batch{}
	for _, to := range r.recipients {
		first := max(mailed.value[to.key].Sequence+1, head.Sequence)
		b, made := batches[first]
		if !made {
			if b, err = r.gather(ctx, stream, first, first > head.Sequence); err != nil {
				return nil, err
			}
			batches[first] = b
		}
		if b.through.Sequence == 0 {
			continue
		}
		if b.letter != nil {
			if failure := round.deliver(ctx, to, *b.letter); failure != nil {
				last = failure
				continue
			}
		}
		mailed.value[to.key] = b.through
		if err := mailed.save(ctx); err != nil {
			return nil, err
		}
	}
	return last, nil
}

// deliver sends a letter, and counts the outcome unless it returns a failure to try again.
func (r *round) deliver(ctx context.Context, to recipient, l letter) *failure {
	failure := r.send(ctx, to, l)
	switch {
	case failure == nil:
		r.sent.Inc()
		r.log.Debug().Str("subject", l.subject).Msg("notified")
	case failure.final:
		r.refused.Inc()
		r.log.Error().Str("to", to.Address.Address).Str("cause", failure.cause).Msg("gave up a notification")
	default:
		return failure
	}
	return nil
}

// gather makes one batch of the stream from a sequence on. For a recipient who is
// ahead of the queue, it is empty until its first alert has had time to gather others.
func (r *receiver) gather(ctx context.Context, stream jetstream.Stream, first uint64, ahead bool) (b batch, err error) {
	var list []dated
	for next, read := first, 0; read < maxGathered; read++ {
		message, err := stream.GetMsg(ctx, next, jetstream.WithGetMsgSubject(">"))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			break
		}
		if err != nil {
			return batch{}, fmt.Errorf("read the alerts that follow: %w", err)
		}
		next, b.through = message.Sequence+1, position{message.Sequence, message.Time.UnixNano()}
		if alert, wanted := r.read(message.Data, message.Sequence); wanted {
			list = append(list, dated{alert, message.Time})
		}
	}
	if ahead && (len(list) == 0 || time.Since(list[0].at) < r.gatherTime()) {
		return batch{}, nil
	}
	if news := lastWords(list, r.gatherTime()); len(news) > 0 {
		b.letter = new(r.alertLetter(ctx, news))
		b.letter.key = fmt.Sprint(first, b.through)
	}
	return b, nil
}

// lastWords returns the last message of each alert. One that was raised and withdrawn
// within a moment, as by a slip that was corrected, is left out.
func lastWords(list []dated, moment time.Duration) (news []alerts.Alert) {
	first, last := map[alerts.Identity]int{}, map[alerts.Identity]int{}
	for i, a := range list {
		if _, seen := first[a.Identity()]; !seen {
			first[a.Identity()] = i
		}
		last[a.Identity()] = i
	}
	for i, a := range list {
		began := list[first[a.Identity()]]
		isSlip := a.State == alerts.Resolved && began.State == alerts.Firing && began.PreviousTier == "" && a.at.Sub(began.at) <= moment
		if i == last[a.Identity()] && !isSlip {
			news = append(news, a.Alert)
		}
	}
	return news
}
