package daemon

import (
	"context"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/forecastd/forecastd/internal/service/store"
)

// jobsAtOnce is more than the cores of a small machine, because a job also waits for NATS.
const jobsAtOnce = 16

// promptRetries is how often in a row a job that met a conflict is repeated at once.
const promptRetries = 5

// refresh runs a job for each site, and then stores their checkpoints.
func (s *session) refresh(ctx context.Context, sites []*memo) error {
	jobs := make([]*job, len(sites))
	for i, m := range sites {
		jobs[i] = &job{session: s, memo: m, closed: s.cache.take(m.id)}
	}
	var (
		workers errgroup.Group
		taken   atomic.Int64
	)
	for range min(len(jobs), jobsAtOnce) {
		workers.Go(func() error {
			for i := int(taken.Add(1)); i <= len(jobs); i = int(taken.Add(1)) {
				s.Pulse()
				if err := jobs[i-1].run(ctx); err != nil {
					return err
				}
			}
			return nil
		})
	}
	if err := workers.Wait(); err != nil {
		return err
	}
	for _, j := range jobs {
		s.finish(j)
	}
	jobs = slices.DeleteFunc(jobs, func(j *job) bool { return len(j.saved) == 0 })
	if len(jobs) == 0 {
		return nil
	}
	return s.db.Update(func(tx *store.Tx) error {
		for _, j := range jobs {
			if err := j.save(tx); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *session) finish(j *job) {
	// A site that was only checked is no likelier than another to change next.
	if j.closed != nil && (j.memo.changed != 0 || j.memo.checked) {
		s.cache.put(j.memo.id, j.closed, j.site.Series())
	}
	j.memo.checked, j.memo.changed = true, 0
	switch {
	case !j.again:
		j.memo.conflicts = 0
	case j.memo.conflicts < promptRetries:
		j.memo.conflicts++
		s.agenda.hurry(j.memo)
	default:
		j.memo.review = s.Now().Unix() + 1
		s.logConflict.Do(func() {
			s.Logger.Warn().Str("site", j.memo.id).Msg("a stream keeps refusing the site's results, as if another program were publishing them")
		})
	}
	s.agenda.schedule(j.memo)
}
