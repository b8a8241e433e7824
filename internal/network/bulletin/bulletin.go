// Package bulletin makes a network's weekly bulletin, in a grower's words: what
// needs action, recent catches, the next two weeks, degree-days and coming dates,
// and who has not reported. The command, the page and the mail all print this one.
package bulletin

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// The bounds of a bulletin, whatever the size of the network. What they leave out is counted.
const (
	maxSites  = 200
	maxTables = 24
	maxRows   = 600
	maxLines  = 60
	maxItems  = 40
)

// Bulletin is a bulletin in words. Its text is safe for a terminal.
type Bulletin struct {
	// Title names what it covers, and Date is its day.
	Title, Date string
	// Summary says how many sites it rests on, and what is left out.
	Summary []string
	Actions []Topic
	// NoAction stands in for Actions where there are none.
	NoAction string
	Tables   []Table
	// Key explains the tables, or why there are none.
	Key           string
	Dates, Warmth []Line
	Missing       []Line
	// NoneMissing stands in for Missing where that is empty.
	NoneMissing string
	// Fed says that the weather feed must be credited.
	Fed bool
	// Link is the address of the daemon's page, for the caller to set.
	Link string
	// Active is the number of sites that were counted in the past 13 months.
	Active int
}

// Topic is what needs action about one species.
type Topic struct {
	Species string
	Lines   []Line
}

// Line is a statement and what it holds for, such as sites with their figures.
type Line struct {
	Label string
	Items []string
}

// Text joins the items.
func (l Line) Text() string {
	if len(l.Items) <= maxItems {
		return strings.Join(l.Items, "; ")
	}
	return fmt.Sprintf("%s; and %d more", strings.Join(l.Items[:maxItems], "; "), len(l.Items)-maxItems)
}

// Request says which bulletin to make.
type Request struct {
	Scope Scope
	// AsOf is its date, as midnight UTC. Later counts are ignored.
	AsOf time.Time
	// Sites lists the network's sites that have counts. Those outside Scope may be left out.
	Sites []Listed
	// Records returns a site's counts. It is called for a bounded number of sites, several at once.
	Records func(ctx context.Context, id string) ([]ingest.Record, error)
}

// Make returns a bulletin. It fails with a [NotFoundError] if the scope holds no site.
func Make(ctx context.Context, network *replay.Network, request Request) (*Bulletin, error) {
	e := newEdition(network, request.AsOf)
	listed, title, err := request.Scope.choose(network, request.Sites)
	if err != nil {
		return nil, err
	}
	b := &Bulletin{Title: plain.Terminal(title), Date: request.AsOf.Format("Monday 2 January 2006"), Fed: network.Config.OpenMeteo.Enabled}
	roll := e.newRoll(listed)
	read := func(l Listed) (*site, error) {
		records, err := request.Records(ctx, l.ID)
		if err != nil {
			return nil, err
		}
		folded, err := network.Fold(ctx, outlook.Until(network.Calendar, sheet.Site{ID: l.ID, Name: l.Name, Records: records}, request.AsOf))
		if err != nil {
			return nil, fmt.Errorf("site %s: %w", l.Name, err)
		}
		if l.Last == "" && len(folded.Periods) > 0 {
			return nil, nil // It is retired.
		}
		return e.newSite(l, folded), nil
	}
	var sites []*site
	for s, err := range replay.Each(roll.shown, read) {
		if err != nil {
			return nil, err
		}
		if s != nil {
			sites = append(sites, s)
			b.Fed = b.Fed || s.fed
		}
	}
	slices.SortStableFunc(sites, func(a, b *site) int { return cmp.Compare(names.Key(a.name), names.Key(b.name)) })
	pests := bySpecies(sites)
	b.Active = roll.active
	b.Summary = e.summarize(roll)
	e.addActions(b, pests, roll)
	e.addTables(b, pests)
	b.Dates = b.bounded(e.dates(pests), "coming dates")
	b.Warmth = b.bounded(e.warmth(pests), "degree-days")
	e.addMissing(b, sites)
	return b, nil
}

// bounded cuts a section to maxLines, and says so.
func (b *Bulletin) bounded(lines []Line, of string) []Line {
	if len(lines) <= maxLines {
		return lines
	}
	b.Summary = append(b.Summary, fmt.Sprintf("Left out for room: %s of %s.", plain.Count(len(lines)-maxLines, "line"), of))
	return lines[:maxLines]
}

// An edition is the network and the day of one bulletin.
type edition struct {
	network *replay.Network
	today   weather.Date
	// present is the period that holds today.
	present int
}

func newEdition(network *replay.Network, asOf time.Time) *edition {
	e := &edition{network: network, today: weather.DateOf(asOf)}
	e.present = e.periodOf(e.today)
	return e
}

func (e *edition) periodOf(date weather.Date) int {
	return e.network.Calendar.Period(ingest.LocalTime(date.Time()))
}

func (e *edition) firstDay(period int) weather.Date {
	return weather.DateOf(e.network.Calendar.Start(period))
}

// isRecent reports whether a period's count still speaks of the present: it is the
// last period, or ended under two weeks ago.
func (e *edition) isRecent(period int) bool {
	return period >= min(e.present-1, e.periodOf(e.today-14))
}

// isActive reports whether a period lies in the past 13 months, which hold the whole of last season.
func (e *edition) isActive(period int) bool {
	return period >= min(e.present-1, e.periodOf(e.today.AddYears(-1)-31))
}
