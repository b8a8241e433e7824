package daemon

import (
	"slices"
	"time"

	"github.com/forecastd/forecastd/internal/service/broker"
)

const (
	// outlooksAtOnce is few, because a count that arrives meanwhile waits for them.
	outlooksAtOnce = 4
	// idleAfter is how long a worker must have had no other work to count as idle.
	// Each site adds idleForSite, so that a large network's outlooks are not made one by
	// one in the gaps of a burst, each from another block of their stream.
	idleAfter, idleForSite = 20 * time.Millisecond, 20 * time.Microsecond
	// A worker that is never idle gives outlooks one part in busyParts of its time
	// once they have waited for busyDelay, and one in lateParts after lateDelay.
	busyDelay, busyParts = 5 * time.Second, 200
	lateDelay, lateParts = 5 * time.Minute, 10
)

// outlookQueue orders the sites whose outlooks may differ from those published. An
// outlook reads a site's whole history, so it waits for an idle moment, and all
// the changes until then share one.
type outlookQueue struct {
	waiting sweep
	// day is the date for which every site has been queued.
	day time.Time
	// busyAt is when the worker last did other work. The last outlooks ended at
	// doneAt, and took so long.
	busyAt, doneAt time.Time
	took           time.Duration
}

func (q *outlookQueue) add(site *ownedSite) {
	if !site.outlookQueued {
		site.outlookQueued = true
		q.waiting.add(site)
	}
}

// dueAt returns when the first of the waiting outlooks is to be made.
func (q *outlookQueue) dueAt(hasOtherWork bool, sites int) time.Time {
	since := q.waiting.since()
	busy := later(since.Add(busyDelay), q.doneAt.Add(busyParts*q.took))
	late := later(since.Add(lateDelay), q.doneAt.Add(lateParts*q.took))
	due := earlier(busy, late)
	if hasOtherWork {
		return due
	}
	return earlier(due, q.busyAt.Add(idleAfter+time.Duration(sites)*idleForSite))
}

// next takes the sites whose outlooks are to be made now.
func (q *outlookQueue) next(places *broker.Places) []*ownedSite {
	sites := q.waiting.take(outlooksAtOnce, places.Newest)
	for _, site := range sites {
		site.outlookQueued = false
	}
	return slices.DeleteFunc(sites, (*ownedSite).isLost)
}

func earlier(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
