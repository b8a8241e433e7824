package daemon

import (
	"time"

	"github.com/forecastd/forecastd/internal/service/broker"
)

// memo is what a session keeps in memory of each site that it owns.
type memo struct {
	id        string
	partition *partition
	published broker.Published
	// stamp is that of the site's last message.
	stamp int64
	// changed is the stamp of its oldest message that no result has yet followed.
	changed int64
	// review is when, in Unix seconds, its alerts may change with no message; 0 is never.
	review int64
	// queued is when, in Unix nanoseconds, it joined the changed sites; 0 if it is not there.
	queued int64
	// checked says that its records have been verified, and its results compared
	// with those published, in this term.
	checked bool
	// conflicts counts its jobs in a row that another publisher got in the way of.
	conflicts uint8
}

func (p *partition) memo(id string) *memo {
	m := p.sites[id]
	if m == nil {
		m = &memo{id: id, partition: p}
		p.sites[id] = m
	}
	return m
}

const (
	// patience is how long a changed site may wait for a backlog to drain.
	// Meanwhile its intermediate forecasts are skipped.
	patience = 2 * time.Second
	// Sites are refreshed this many at a time, between looks at the inbox.
	changedAtOnce   = 128
	uncheckedAtOnce = 8
)

// agenda orders the sites whose results may differ from those published.
type agenda struct {
	changed []*memo
	// unchecked sites had no message in this term, and wait for idle moments.
	unchecked []*memo
	// review is the earliest of the sites' reviews.
	review int64
}

// add queues a site of a partition that has caught up.
func (a *agenda) add(m *memo) {
	if m.changed == 0 && !m.checked {
		a.unchecked = append(a.unchecked, m)
	} else {
		a.hurry(m)
	}
}

func (a *agenda) hurry(m *memo) {
	if m.queued == 0 {
		m.queued = time.Now().UnixNano()
		a.changed = append(a.changed, m)
	}
}

func (a *agenda) size() int { return len(a.changed) + len(a.unchecked) }

// due reports whether there are sites to refresh now.
func (a *agenda) due(backlog bool) bool {
	if backlog {
		return len(a.changed) > 0 && time.Since(time.Unix(0, a.changed[0].queued)).Abs() > patience
	}
	return a.size() > 0
}

// next takes the sites to refresh now.
func (a *agenda) next() (sites []*memo) {
	for len(a.changed) > 0 && len(sites) < changedAtOnce {
		m := a.changed[0]
		if a.changed, m.queued = a.changed[1:], 0; !m.partition.lost {
			sites = append(sites, m)
		}
	}
	if sites != nil {
		return sites
	}
	for len(a.unchecked) > 0 && len(sites) < uncheckedAtOnce {
		m := a.unchecked[0]
		if a.unchecked = a.unchecked[1:]; !m.partition.lost && !m.checked {
			sites = append(sites, m)
		}
	}
	return sites
}

// schedule notes a site's next review.
func (a *agenda) schedule(m *memo) {
	if m.review != 0 && (a.review == 0 || m.review < a.review) {
		a.review = m.review
	}
}

// recheck has a site's results compared afresh, since another worker may have published some.
func (s *session) recheck(id string) {
	if owned := s.partitions[broker.PartitionOf(id)]; owned != nil && owned.sites[id] != nil {
		owned.sites[id].published = broker.Published{}
		s.touch(id, 0)
	}
}

// touch notes that a site's results may have changed, because of a message with
// the given stamp or, if that is zero, for another reason.
func (s *session) touch(id string, stamp int64) {
	owned := s.partitions[broker.PartitionOf(id)]
	if owned == nil {
		return
	}
	m := owned.memo(id)
	if m.stamp = max(m.stamp, stamp); m.changed == 0 {
		m.changed = stamp
	}
	if owned.current {
		s.agenda.hurry(m)
	}
}

// review queues the sites whose alerts the clock may have changed.
func (s *session) review() {
	now := s.Now().Unix()
	if s.agenda.review == 0 || s.agenda.review > now {
		return
	}
	s.agenda.review = 0
	for m := range s.memos {
		if m.review != 0 && m.review <= now {
			m.review = 0
			s.agenda.hurry(m)
		}
		s.agenda.schedule(m)
	}
}

// memos yields every site that the session owns.
func (s *session) memos(yield func(*memo) bool) {
	for _, owned := range s.partitions {
		if owned == nil {
			continue
		}
		for _, m := range owned.sites {
			if !yield(m) {
				return
			}
		}
	}
}
