package web

import (
	"cmp"
	"slices"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/links"
	"github.com/forecastd/forecastd/internal/network/visits"
)

const visitsPerPage = 8

// visitList is a page of a site's visits, newest first.
type visitList struct {
	paging
	Rows        []visitRow
	Correctable bool
}

type visitRow struct {
	// Time identifies the visit, and When words it.
	Time, When string
	// Groups holds the values by when and how they came, earliest first.
	Groups     []arrival
	HasProblem bool
}

type arrival struct {
	Came   string
	Values []visits.Value
}

// holders words each of a site's links, by its id.
func (s *Server) holders(set links.Set, site string) map[string]string {
	holders := map[string]string{}
	for _, link := range set.Of(&s.network().Registry, site) {
		holders[link.ID()] = "link " + link.ID()
		if link.Holder != "" {
			holders[link.ID()] = "the link for " + link.Holder
		}
	}
	return holders
}

func (s *Server) listVisits(log *visits.Log, holders map[string]string, p paging) *visitList {
	newest := slices.Clone(log.Visits)
	slices.Reverse(newest)
	p.Total = len(newest)
	list := &visitList{paging: p}
	for _, visit := range pageOf(p, newest) {
		list.Rows = append(list.Rows, s.visitRow(visit, holders))
	}
	return list
}

func (s *Server) visitRow(visit visits.Visit, holders map[string]string) visitRow {
	row := visitRow{Time: visit.Time.String(), When: s.visitTime(visit.Time)}
	values := slices.Clone(visit.Values)
	slices.SortStableFunc(values, func(a, b visits.Value) int {
		return cmp.Or(a.Stored.Truncate(time.Minute).Compare(b.Stored.Truncate(time.Minute)), cmp.Compare(a.Via, b.Via))
	})
	for _, v := range values {
		came := "Sent " + s.calendar.Resolve(ingest.Instant(v.Stored)).Format("2 Jan 2006, 15:04 MST")
		// Any sender can name a link, so only the site's own are believed.
		if holder, known := holders[v.Via]; known {
			came += " through " + holder
		} else {
			came += " from a sheet or a sensor"
		}
		if n := len(row.Groups); n == 0 || row.Groups[n-1].Came != came {
			row.Groups = append(row.Groups, arrival{Came: came})
		}
		group := &row.Groups[len(row.Groups)-1]
		group.Values = append(group.Values, v)
		row.HasProblem = row.HasProblem || v.Problem != ""
	}
	return row
}
