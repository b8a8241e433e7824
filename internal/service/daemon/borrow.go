package daemon

import (
	"cmp"
	"slices"

	"github.com/forecastd/forecastd/internal/service/broker"
)

// A renamed site's counts stay in the partition of their old id, which another
// worker may own. The site's owner then borrows that partition: it stores its
// counts too, and publishes nothing for it.

// reading returns a partition that the session owns or borrows, or nil.
func (s *session) reading(p int) *partition { return cmp.Or(s.partitions[p], s.borrowed[p]) }

// borrow brings the borrowed partitions up to date with the owned ones and the
// renames, and returns those that are new.
func (s *session) borrow() (added []int) {
	var needed [broker.Partitions]bool
	known := &s.folder.network.Registry
	for _, id := range known.EverRenamed() {
		p := broker.PartitionOf(id)
		needed[p] = needed[p] || s.partitions[p] == nil && s.partitions[broker.PartitionOf(known.SiteID(id))] != nil
	}
	for p := range needed {
		switch {
		case !needed[p]:
			s.borrowed[p] = nil
		case s.borrowed[p] == nil:
			s.borrowed[p] = &partition{}
			added = append(added, p)
		}
	}
	return added
}

// lacksCounts reports whether some of a site's counts lie in a partition that has
// not caught up. Its results must wait, and touchRenamed brings it back.
func (s *session) lacksCounts(site *ownedSite) bool {
	return slices.ContainsFunc(s.folder.network.Registry.Former(site.id), func(id string) bool {
		read := s.reading(broker.PartitionOf(id))
		return read == nil || !read.current
	})
}

// touchRenamed queues the ids on either side of every rename. One may have no
// counts of its own, and yet results to publish or to remove.
func (s *session) touchRenamed() {
	for _, id := range s.folder.network.Registry.EverRenamed() {
		s.touch(id, 0)
	}
}
