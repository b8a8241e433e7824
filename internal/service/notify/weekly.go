package notify

import (
	"context"
	"errors"
	"net/url"
	"slices"
	"time"

	"github.com/forecastd/forecastd/internal/base/wait"
)

const (
	// makingTime bounds the making of a bulletin.
	makingTime = time.Minute
	// claimTime is how long a worker may take over making it and sending one mail,
	// before another takes its place.
	claimTime = makingTime + 4*smtpTimeout
)

// A week is the note of a receiver's latest bulletin.
type week struct {
	// Due is when it was to go out, and Began when that was first tried.
	Due   time.Time `json:"due"`
	Began time.Time `json:"began"`
	// Claimed is the time until which one worker is sending it.
	Claimed time.Time `json:"claimed,omitzero"`
	// Done holds the keys of the recipients who are dealt with.
	Done     []string `json:"done,omitempty"`
	Finished bool     `json:"finished,omitempty"`
}

// mailBulletins sends each week's bulletin while this worker leads.
func (r *receiver) mailBulletins(ctx context.Context, o Options) {
	var settled time.Time
	var failures uint64
	for delay := r.look; wait.For(ctx, delay); {
		delay = r.look
		due := r.schedule.Latest(o.Now().In(r.zone))
		if due.Equal(settled) || !o.Leader() {
			continue
		}
		finished, err := r.mailBulletin(ctx, due, o.Now)
		if finished {
			settled, failures = due, 0
		}
		if err != nil && ctx.Err() == nil {
			failures++
			delay = r.backoff(failures)
			r.failed.Inc()
			r.log.Warn().Str("cause", err.Error()).Stringer("retry_in", delay.Round(time.Second)).Msg("cannot mail the bulletin")
		}
	}
}

// mailBulletin reports whether the bulletin that was due at a time is done with. The
// note is claimed first, so two workers that both believe they lead do not both send.
func (r *receiver) mailBulletin(ctx context.Context, due time.Time, now func() time.Time) (finished bool, err error) {
	latest, err := readNote[week](ctx, r.notes, "bulletin-"+r.name)
	if err != nil {
		return false, err
	}
	w := &latest.value
	switch {
	case w.Due.IsZero() && now().Sub(due) > r.retryFor():
		// A new receiver waits for its day. The note has it catch up, should the daemon be down then.
		*w = week{Due: due, Finished: true}
		err = latest.save(ctx)
		return err == nil, err
	case w.Due.Before(due), w.Due.After(due.AddDate(0, 0, 7)): // The second is a note made by a wrong clock.
		*w = week{Due: due, Began: now()}
	case w.Finished:
		return true, nil
	case now().Before(w.Claimed):
		return false, nil
	}
	w.Claimed = now().Add(claimTime)
	finish, cutOff := withGrace(ctx)
	defer cutOff()
	if err := latest.save(finish); err != nil {
		return false, err
	}
	err = r.sendBulletin(ctx, latest, now)
	if err != nil && ctx.Err() == nil && now().Sub(w.Began) > r.retryFor() {
		r.refused.Inc()
		r.log.Error().Str("cause", err.Error()).Msg("gave up this week's bulletin")
		err = nil
	}
	w.Claimed, w.Finished = time.Time{}, err == nil
	err = errors.Join(err, latest.save(finish))
	return err == nil, err
}

// sendBulletin mails today's bulletin to those who have not had this week's.
func (r *receiver) sendBulletin(ctx context.Context, latest *note[week], now func() time.Time) (last error) {
	l, err := r.bulletinLetter(ctx)
	if err != nil {
		return err
	}
	w := &latest.value
	l.key = w.Due.UTC().Format(time.RFC3339)
	finish, cutOff := withGrace(ctx)
	defer cutOff()
	round := r.newRound()
	defer round.close()
	for _, to := range r.recipients {
		if slices.Contains(w.Done, to.key) {
			continue
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if failure := round.deliver(finish, to, l); failure != nil {
			last = errors.New(failure.cause)
		} else {
			w.Done = append(w.Done, to.key)
		}
		w.Claimed = now().Add(claimTime)
		if err := latest.save(finish); err != nil {
			return err
		}
	}
	return last
}

func (r *receiver) bulletinLetter(ctx context.Context) (letter, error) {
	ctx, cancel := context.WithTimeout(ctx, makingTime)
	defer cancel()
	b, err := r.sites.Bulletin(ctx, r.scope())
	if err != nil {
		return letter{}, err
	}
	if r.page != "" {
		b.Link = r.page + "/bulletin"
	}
	if query := (url.Values{"region": r.Regions, "site": r.Sites}).Encode(); query != "" && r.page != "" {
		b.Link += "?" + query
	}
	html, err := b.HTML()
	return letter{subject: "[" + r.network + "] " + b.Heading(), text: b.Text(), html: html}, err
}
