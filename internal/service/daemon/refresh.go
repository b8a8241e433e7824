package daemon

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/forecastd/forecastd/internal/service/store"
)

// jobsAtOnce is more than the cores of a small machine, because a job also waits for NATS.
const jobsAtOnce = 16

// promptRetries is how often in a row a job that met a conflict is repeated at once.
const promptRetries = 5

// refresh runs a job for each site, and then stores their checkpoints.
func (s *session) refresh(ctx context.Context, sites []*ownedSite, withOutlooks bool) error {
	sites = slices.DeleteFunc(sites, s.lacksCounts)
	jobs := make([]*job, len(sites))
	lender := s.lender()
	for i, site := range sites {
		jobs[i] = &job{
			db:          s.db,
			outputs:     s.outputs,
			log:         &s.log,
			lender:      lender,
			owned:       site,
			withOutlook: withOutlooks,
			fold:        siteFold{folder: s.folder, closed: s.cache.take(site.id)},
		}
	}
	if err := s.runJobs(ctx, jobs); err != nil {
		return err
	}
	for _, j := range jobs {
		s.finish(j)
	}
	return s.saveCheckpoints(jobs)
}

func (s *session) runJobs(ctx context.Context, jobs []*job) error {
	queue := make(chan *job, len(jobs))
	for _, j := range jobs {
		queue <- j
	}
	close(queue)
	var runners errgroup.Group
	for range min(len(jobs), jobsAtOnce) {
		runners.Go(func() error {
			for j := range queue {
				s.pulse()
				if err := j.run(ctx); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return runners.Wait()
}

// saveCheckpoints uses one transaction, or none if no job made a checkpoint.
func (s *session) saveCheckpoints(jobs []*job) error {
	jobs = slices.DeleteFunc(jobs, func(j *job) bool { return len(j.fold.toSave) == 0 })
	if len(jobs) == 0 {
		return nil
	}
	return s.db.Update(func(tx *store.Tx) error {
		for _, j := range jobs {
			if err := j.fold.save(tx); err != nil {
				return err
			}
		}
		return nil
	})
}

// finish caches a job's state, and decides when its site is next looked at.
func (s *session) finish(j *job) {
	site := j.owned
	// A site that was only checked is no likelier than another to change next.
	if j.fold.closed != nil && (site.changedAt != 0 || site.checked) {
		s.cache.put(site.id, j.fold.closed, j.fold.site.Series())
	}
	site.setActive(!j.fold.idle)
	if !j.withOutlook {
		s.outlooks.add(site)
	}
	s.inspector.note(site.id, j.failure)
	site.checked = true
	site.changedAt = 0
	switch {
	case !j.conflicted:
		site.conflicts = 0
	case site.conflicts < promptRetries:
		site.conflicts++
		s.agenda.addChanged(site)
	default:
		site.reviewAt = s.now().Unix() + 1
		s.logConflict.Do(func() {
			s.log.Warn().Str("site", site.id).Msg("a stream keeps refusing the site's results, as if another program were publishing them")
		})
	}
	s.agenda.schedule(site)
}
