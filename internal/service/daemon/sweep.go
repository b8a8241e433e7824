package daemon

import (
	"cmp"
	"slices"
	"time"
)

// A sweep is a queue that gives out all the sites waiting, in the order of their
// [broker.Places], before any that come meanwhile. The further a worker falls
// behind, the more sites share each block that the server loads.
type sweep struct {
	present, coming []*ownedSite
	// When the first site of each joined.
	presentSince, comingSince time.Time
}

func (s *sweep) add(site *ownedSite) {
	if len(s.coming) == 0 {
		s.comingSince = time.Now()
	}
	s.coming = append(s.coming, site)
}

func (s *sweep) size() int { return len(s.present) + len(s.coming) }

// since returns when the sites that are next began to wait.
func (s *sweep) since() time.Time {
	if len(s.present) > 0 {
		return s.presentSince
	}
	return s.comingSince
}

// take removes up to n sites.
func (s *sweep) take(n int, place func(site string) uint32) []*ownedSite {
	if len(s.present) == 0 {
		s.present, s.presentSince = s.coming, s.comingSince
		s.coming = nil
		for _, site := range s.present {
			site.place = place(site.id)
		}
		slices.SortStableFunc(s.present, func(a, b *ownedSite) int { return cmp.Compare(a.place, b.place) })
	}
	n = min(n, len(s.present))
	taken := s.present[:n:n]
	s.present = s.present[n:]
	return taken
}

// restart has the sites that are left sorted again, with those that came meanwhile.
func (s *sweep) restart() {
	s.comingSince = s.since()
	s.coming = append(s.present, s.coming...)
	s.present = nil
}

func (site *ownedSite) isLost() bool { return site.partition.lost }
