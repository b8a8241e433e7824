package daemon

import "time"

const (
	// longestDeferral is how long a changed site may wait for a backlog to drain.
	// Meanwhile its intermediate forecasts are skipped.
	longestDeferral = 2 * time.Second
	// Sites are refreshed this many at a time, between looks at the inbox.
	changedAtOnce   = 128
	uncheckedAtOnce = 8
)

// agenda orders the sites whose results may differ from those published.
type agenda struct {
	changed []*ownedSite
	// unchecked sites had no message in this term, and wait for idle moments.
	unchecked []*ownedSite
	// nextReview is the earliest reviewAt of any site.
	nextReview int64
}

// add queues a site of a partition that has caught up.
func (a *agenda) add(site *ownedSite) {
	if site.changedAt == 0 && !site.checked {
		a.unchecked = append(a.unchecked, site)
	} else {
		a.addChanged(site)
	}
}

// addChanged queues a site ahead of all the unchecked ones.
func (a *agenda) addChanged(site *ownedSite) {
	if site.queuedAt == 0 {
		site.queuedAt = time.Now().UnixNano()
		a.changed = append(a.changed, site)
	}
}

func (a *agenda) size() int { return len(a.changed) + len(a.unchecked) }

// due reports whether there are sites to refresh now. A clock that is set back does not make them wait longer.
func (a *agenda) due(backlog bool) bool {
	if backlog {
		return len(a.changed) > 0 && time.Since(time.Unix(0, a.changed[0].queuedAt)).Abs() > longestDeferral
	}
	return a.size() > 0
}

// next takes the sites to refresh now.
func (a *agenda) next() (sites []*ownedSite) {
	for len(a.changed) > 0 && len(sites) < changedAtOnce {
		site := a.changed[0]
		a.changed = a.changed[1:]
		site.queuedAt = 0
		if !site.partition.lost {
			sites = append(sites, site)
		}
	}
	if sites != nil {
		return sites
	}
	for len(a.unchecked) > 0 && len(sites) < uncheckedAtOnce {
		site := a.unchecked[0]
		a.unchecked = a.unchecked[1:]
		if !site.partition.lost && !site.checked {
			sites = append(sites, site)
		}
	}
	return sites
}

// schedule notes a site's next review.
func (a *agenda) schedule(site *ownedSite) {
	if site.reviewAt != 0 && (a.nextReview == 0 || site.reviewAt < a.nextReview) {
		a.nextReview = site.reviewAt
	}
}
