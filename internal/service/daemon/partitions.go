package daemon

import (
	"cmp"
	"context"
	"slices"

	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/store"
)

// partition is one term of owning a partition. A borrowed one has only end and current.
type partition struct {
	term  uint64
	fence broker.Fence
	sites map[string]*ownedSite
	// active counts the sites that have counts, and are neither retired nor renamed.
	active int
	// end is the stream's end when the term began. Nothing is published until it
	// is reached, so that no result is older than a former owner's.
	end uint64
	// current says that end has been reached, and lost that the term is over.
	current, lost bool
	// lastRejection is the newest rejection published before the term began.
	lastRejection broker.RejectionPlace
}

// reassign follows a change in the worker's leases, or in the renames.
func (s *session) reassign(ctx context.Context) error {
	var gained []int
	for p, term := range s.leases.Terms() {
		if old := s.partitions[p]; old != nil && old.term != term {
			old.lost = true
			s.partitions[p] = nil
		}
		if term != 0 && s.partitions[p] == nil {
			gained = append(gained, p)
			s.partitions[p] = &partition{term: term, fence: s.leases.Fence(p, term), sites: map[string]*ownedSite{}}
		}
	}
	borrowed := s.borrow()
	begun := slices.Concat(gained, borrowed)
	// A feed cannot drop a partition, so one that lost any is started again with the rest.
	groups := [][]int{gained, borrowed}
	s.feeds = slices.DeleteFunc(s.feeds, func(f *feed) bool {
		kept := slices.DeleteFunc(slices.Clone(f.partitions), func(p int) bool {
			return s.reading(p) == nil || slices.Contains(begun, p)
		})
		if len(kept) < len(f.partitions) {
			f.stop()
			f.stopped = true
			groups = append(groups, kept)
		}
		return f.stopped
	})
	if err := s.adopt(ctx, gained, borrowed); err != nil {
		return err
	}
	for _, group := range groups {
		if err := s.startFeed(ctx, group); err != nil {
			return err
		}
	}
	if !s.link.embedded() {
		s.log.Info().Int("owned", s.owned()).Int("gained", len(gained)).Str("worker", s.worker).Msg("partitions shared out")
	}
	s.noteCaughtUp()
	s.touchRenamed()
	return nil
}

func (s *session) owned() (n int) {
	for _, p := range s.partitions {
		if p != nil {
			n++
		}
	}
	return n
}

// adopt lists the stored sites of partitions just gained, and files anew the
// counts of those gained or borrowed if the calendar has changed.
func (s *session) adopt(ctx context.Context, gained, borrowed []int) (err error) {
	if len(gained)+len(borrowed) == 0 {
		return nil
	}
	for _, p := range gained {
		if s.partitions[p].lastRejection, err = s.streams.LastRejection(ctx, p); err != nil {
			return err
		}
	}
	var misfiled []string
	calendar := s.folder.calendarName
	err = s.db.View(func(tx *store.Tx) error {
		return tx.EachSite(func(site *store.Site) {
			p := broker.PartitionOf(site.ID)
			if slices.Contains(gained, p) {
				owned := s.partitions[p].site(site.ID)
				owned.lastStamp = site.Stamp
				owned.stored = true
				owned.setActive(!site.SeemsRetired(s.folder.rules.Calendar) && s.folder.network.Registry.SiteID(site.ID) == site.ID)
			}
			if site.Calendar != calendar && (slices.Contains(gained, p) || slices.Contains(borrowed, p)) {
				misfiled = append(misfiled, site.ID)
			}
		})
	})
	if err != nil {
		return err
	}
	for _, id := range s.folder.network.Registry.Described() {
		if p := broker.PartitionOf(id); slices.Contains(gained, p) {
			s.partitions[p].site(id)
		}
	}
	return s.refile(ctx, misfiled)
}

// noteCaughtUp puts on the agenda every site of the partitions that have just
// caught up. Those heard from last come first, since a crash may have come
// between their counts and their forecasts.
func (s *session) noteCaughtUp() {
	var sites []*ownedSite
	caughtUp := false
	for p := range broker.Partitions {
		if read := s.reading(p); read != nil && !read.current && s.meta.Marks[p].Sequence >= read.end {
			read.current, caughtUp = true, true
			s.inspector.begin(p, read.sites)
			for _, site := range read.sites {
				sites = append(sites, site)
			}
		}
	}
	slices.SortFunc(sites, func(a, b *ownedSite) int { return cmp.Compare(b.lastStamp, a.lastStamp) })
	for _, site := range sites {
		s.agenda.add(site)
	}
	if caughtUp {
		s.touchRenamed()
	}
}
