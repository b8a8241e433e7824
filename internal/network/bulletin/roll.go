package bulletin

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// Listed is the little that must be known of every site, to choose those that are shown.
type Listed struct {
	ID, Name string
	// Last is the first day of the last period counted, as 2006-01-02, or empty.
	Last   string
	Firing []alerts.Alert
}

// List returns a sheet's site as a daemon would list it on a date, had each count come on time.
func List(ctx context.Context, network *replay.Network, site sheet.Site, asOf time.Time) (Listed, error) {
	folded, err := network.Fold(ctx, outlook.Until(network.Calendar, site, asOf))
	if err != nil {
		return Listed{}, fmt.Errorf("site %s: %w", site.Name, err)
	}
	l := Listed{ID: site.ID, Name: folded.Name}
	if len(folded.Periods) == 0 {
		return l, nil
	}
	origin := network.Calendar.Start(folded.Periods[len(folded.Periods)-1].Period)
	l.Last = origin.Format(time.DateOnly)
	today, ahead := weather.DateOf(asOf), outlook.NewSite(network, folded)
	judged := append(outlook.ThresholdAlerts(folded.State, today, nil), ahead.SeasonAlerts(ahead.Watched(today), today, nil)...)
	_, present := (*model.Site)(folded.State).Review(nil, asOf.Add(12*time.Hour), origin, judged)
	l.Firing = slices.DeleteFunc(present, func(a alerts.Alert) bool { return a.Stale || a.State != alerts.Firing })
	return l, nil
}

// callsForAction leaves out the diagnostics, and silence, which has a section of its own.
func callsForAction(a alerts.Alert) bool {
	return a.Kind == alerts.Threshold || a.Kind == alerts.Outbreak || a.Kind == alerts.Season
}

func (l Listed) warnings() (n int) {
	for _, a := range l.Firing {
		if callsForAction(a) {
			n++
		}
	}
	return n
}

// A roll divides a scope's sites into those that are shown and those only counted.
type roll struct {
	shown, left []Listed
	// active, recent and dormant are numbers of sites, by their last counts.
	active, recent, dormant int
	// newest is the last period counted anywhere, as in [Listed.Last].
	newest string
}

// newRoll prefers the sites with the most warnings, and then those counted last.
func (e *edition) newRoll(listed []Listed) roll {
	var r roll
	for _, l := range listed {
		r.newest = max(r.newest, l.Last)
		if l.Last != "" {
			last := e.periodOf(dateOf(l.Last))
			if !e.isActive(last) {
				r.dormant++
				continue
			}
			r.active++
			if e.isRecent(last) {
				r.recent++
			}
		}
		r.shown = append(r.shown, l)
	}
	slices.SortFunc(r.shown, func(a, b Listed) int {
		return cmp.Or(cmp.Compare(b.warnings(), a.warnings()), cmp.Compare(b.Last, a.Last), cmp.Compare(a.ID, b.ID))
	})
	if len(r.shown) > maxSites {
		r.shown, r.left = r.shown[:maxSites], r.shown[maxSites:]
	}
	return r
}

func (e *edition) summarize(r roll) []string {
	if r.newest == "" {
		return []string{"Nothing has been counted yet."}
	}
	newest := e.inPeriod(e.periodOf(dateOf(r.newest)))
	var summary []string
	switch {
	case r.recent == 0:
		summary = append(summary, "No trap has been counted lately: the last count was "+newest+".")
	case r.active == 1:
		summary = append(summary, "The last count was "+newest+".")
	default:
		summary = append(summary, fmt.Sprintf("Recent counts have come from %s of %s sites.", plain.Thousands(r.recent), plain.Thousands(r.active)))
	}
	if r.dormant > 0 && r.active > 0 {
		summary = append(summary, fmt.Sprintf("Left out: %s not counted for over a year.", plain.Count(r.dormant, "site")))
	}
	if len(r.left) == 0 {
		return summary
	}
	var warned, quiet int
	for _, l := range r.left {
		warned += min(l.warnings(), 1)
		if l.Last == "" || !e.isRecent(e.periodOf(dateOf(l.Last))) {
			quiet++
		}
	}
	return append(summary, fmt.Sprintf("Only %d sites are shown, those with the most warnings first. "+
		"The other %s (%s with a warning, %s with no recent count) are in their own or their region's bulletin.",
		maxSites, plain.Thousands(len(r.left)), plain.Thousands(warned), plain.Thousands(quiet)))
}
