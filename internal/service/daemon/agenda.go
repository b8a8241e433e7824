package daemon

import (
	"slices"
	"time"

	"github.com/forecastd/forecastd/internal/service/broker"
)

const (
	// longestDeferral is how long a changed site may wait for a backlog to drain.
	// Meanwhile its intermediate forecasts are skipped.
	longestDeferral = 2 * time.Second
	// Sites are refreshed this many at a time, between looks at the inbox.
	changedAtOnce   = 128
	uncheckedAtOnce = 8
	// checkedFirst is how many unchecked sites go ahead of the rest.
	checkedFirst = 1000
)

// agenda orders the sites whose results may differ from those published.
type agenda struct {
	changed sweep
	// unchecked sites had no message in this term, and wait for idle moments.
	uncheckedFirst, unchecked sweep
	// placed says that the places of published results are known as far as they will be.
	// Work that can wait does so until then.
	placed bool
	// nextReview is the earliest reviewAt of any site.
	nextReview int64
}

// add queues a site of a partition that has caught up.
func (a *agenda) add(site *ownedSite) {
	switch {
	case site.changedAt != 0 || site.checked:
		a.addChanged(site)
	case a.uncheckedFirst.size() < checkedFirst:
		a.uncheckedFirst.add(site)
	default:
		a.unchecked.add(site)
	}
}

// addChanged queues a site ahead of all the unchecked ones.
func (a *agenda) addChanged(site *ownedSite) {
	if !site.queued {
		site.queued = true
		a.changed.add(site)
	}
}

func (a *agenda) size() int { return a.changed.size() + a.uncheckedFirst.size() + a.unchecked.size() }

// due reports whether there are sites to refresh now.
func (a *agenda) due(backlog bool) bool {
	if backlog {
		return a.changed.size() > 0 && time.Since(a.changed.since()) > longestDeferral
	}
	return a.changed.size()+a.uncheckedFirst.size() > 0 || a.placed && a.unchecked.size() > 0
}

// next takes the sites to refresh now.
func (a *agenda) next(places *broker.Places) []*ownedSite {
	if a.changed.size() > 0 {
		sites := a.changed.take(changedAtOnce, places.Dropped)
		for _, site := range sites {
			site.queued = false
		}
		return slices.DeleteFunc(sites, (*ownedSite).isLost)
	}
	from := &a.uncheckedFirst
	if from.size() == 0 {
		from = &a.unchecked
	}
	sites := from.take(uncheckedAtOnce, places.Newest)
	return slices.DeleteFunc(sites, func(site *ownedSite) bool { return site.isLost() || site.checked })
}

// schedule notes a site's next review.
func (a *agenda) schedule(site *ownedSite) {
	if site.reviewAt != 0 && (a.nextReview == 0 || site.reviewAt < a.nextReview) {
		a.nextReview = site.reviewAt
	}
}
