package daemon

import "github.com/forecastd/forecastd/internal/service/broker"

// ownedSite is what a session keeps in memory of each site that it owns.
type ownedSite struct {
	id        string
	partition *partition
	// published and publishedOutlook are what is known of its last forecast and outlook.
	published, publishedOutlook broker.Published
	// lent is nil unless the site is in a region.
	lent *lent
	// lastStamp is the stamp of the site's last message.
	lastStamp int64
	// changedAt is the stamp of its oldest message that no result has yet followed; 0 if there is none.
	changedAt int64
	// reviewAt is when, in Unix seconds, its alerts may change with no message; 0 is never.
	reviewAt int64
	// place is its key while a [sweep] is sorted.
	place uint32
	// queued says that it is among the changed sites of the [agenda].
	queued bool
	// stored says that the store has a record of it. One that is only described has none.
	stored bool
	// active says that it counts among [partition.active].
	active bool
	// checked says that its records have been verified, and its results compared
	// with those published, in this term.
	checked bool
	// outlookQueued says that it is in the session's [outlookQueue].
	outlookQueued bool
	// conflicts counts its jobs in a row that another publisher got in the way of.
	conflicts uint8
}

// site returns one of the partition's sites, adding it if it is new.
func (p *partition) site(id string) *ownedSite {
	site := p.sites[id]
	if site == nil {
		site = &ownedSite{id: id, partition: p}
		p.sites[id] = site
	}
	return site
}

func (site *ownedSite) setActive(active bool) {
	switch {
	case active && !site.active:
		site.partition.active++
	case !active && site.active:
		site.partition.active--
	}
	site.active = active
}

// ownedSites yields every site that the session owns.
func (s *session) ownedSites(yield func(*ownedSite) bool) {
	for _, owned := range s.partitions {
		if owned == nil {
			continue
		}
		for _, site := range owned.sites {
			if !yield(site) {
				return
			}
		}
	}
}

// touch notes that a site's results may have changed, because of a message with
// the given stamp or, if that is zero, for another reason.
func (s *session) touch(id string, stamp int64) {
	owned := s.partitions[broker.PartitionOf(id)]
	if owned == nil {
		return
	}
	site := owned.site(id)
	site.lastStamp = max(site.lastStamp, stamp)
	if site.changedAt == 0 {
		site.changedAt = stamp
	}
	if owned.current {
		s.agenda.addChanged(site)
	}
}

// recheck has a site's results compared afresh, since another worker may have published some.
func (s *session) recheck(id string) {
	if owned := s.partitions[broker.PartitionOf(id)]; owned != nil && owned.sites[id] != nil {
		owned.sites[id].published = broker.Published{}
		owned.sites[id].publishedOutlook = broker.Published{}
		s.touch(id, 0)
	}
}

// queueReviews queues the sites whose alerts the clock may have changed.
func (s *session) queueReviews() {
	now := s.now().Unix()
	if s.agenda.nextReview == 0 || s.agenda.nextReview > now {
		return
	}
	s.agenda.nextReview = 0
	for site := range s.ownedSites {
		if site.reviewAt != 0 && site.reviewAt <= now {
			site.reviewAt = 0
			s.agenda.addChanged(site)
		}
		s.agenda.schedule(site)
	}
}

// replacePurged has results published again that an operator purged from their streams.
func (s *session) replacePurged(oldest broker.Oldest) error {
	for site := range s.ownedSites {
		if site.publishedOutlook.Purged(oldest.Outlook) {
			site.publishedOutlook = broker.Published{}
			s.outlooks.add(site)
		}
		if site.published.Purged(oldest.Forecast) {
			site.published = broker.Published{}
			site.checked = false
			s.agenda.add(site)
		}
	}
	return s.board.Check(oldest)
}
