package web

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
)

const (
	sitesPerPage = 50
	// alertsAtAGlance leaves the first sites on the first screen.
	alertsAtAGlance = 6
	boardLinger     = 10 * time.Minute
	// boardWait is how long a page waits for the board before it shows what there is.
	boardWait = 2 * time.Second
)

// siteList is one page of the sites that match a search.
type siteList struct {
	paging
	Sites []siteRow `json:"sites"`

	Search string `json:"-"`
	Sort   string `json:"-"`
	// Known and Newest are the whole network's number of sites and latest origin.
	Known  int    `json:"-"`
	Newest string `json:"-"`
	// Present is the first day of the present period.
	Present string `json:"-"`
}

func readSiteList(r *http.Request) (*siteList, error) {
	p, err := readPaging(r, sitesPerPage)
	if err != nil {
		return nil, err
	}
	list := &siteList{paging: p, Search: strings.TrimSpace(p.query.Get("q")), Sort: cmp.Or(p.query.Get("sort"), "attention")}
	if siteOrders[list.Sort] == nil {
		return nil, refuse(http.StatusBadRequest, "sort=%.20q is not a choice; use attention, name or recent", list.Sort)
	}
	return list, nil
}

// fillList searches, ranks and cuts the network's sites.
func (s *Server) fillList(l *siteList, sites []*summary, firing []alerts.Alert) {
	kinds := map[string][]string{}
	for _, a := range firing {
		if !slices.Contains(kinds[a.Site], a.Kind) {
			kinds[a.Site] = append(kinds[a.Site], a.Kind)
		}
	}
	l.Known = len(sites)
	l.Newest = newestOrigin(sites)
	present := s.presentPeriod()
	l.Present = s.date(present)
	leads := map[shared]int{} // That of the present, by origin.
	words := slices.Compact(slices.Sorted(strings.FieldsSeq(strings.ToLower(l.Search))))
	best := topRanked{order: siteOrders[l.Sort], size: l.Page * l.PerPage}
	for _, site := range sites {
		if !site.matches(words) {
			continue
		}
		l.Total++
		if _, known := leads[site.origin]; !known {
			leads[site.origin] = present - s.period(site.origin.Value())
		}
		c := candidate{summary: site, firing: kinds[site.id], dormant: site.horizon.Value() < l.Newest, lead: leads[site.origin], coming: -1}
		if lead := site.riskiestFrom(c.lead); lead > 0 {
			c.coming = site.latest[0].risks[lead-1].chance
		}
		best.offer(c)
	}
	page := pageOf(l.paging, best.sorted())
	l.Sites = make([]siteRow, len(page))
	for i, c := range page {
		row := c.row()
		row.Dormant = c.dormant
		row.Expired = c.expiry(c.lead)
		if lead := c.riskiestFrom(c.lead); lead > 0 {
			row.Coming = c.latest[0].risks[lead-1].in(s.date(present - c.lead + lead))
		}
		row.Firing = append(row.Firing, c.firing...)
		slices.Sort(row.Firing)
		row.SparkPath, row.SparkStart = c.sparkline()
		l.Sites[i] = row
	}
}

// overview is the content of the first page.
type overview struct {
	*siteList
	Loading    bool
	Alerts     []namedAlert
	AlertCount int
	// Problems is the number of the network's.
	Problems int
}

// Risks reports whether any site on the page has a threshold.
func (o overview) Risks() bool {
	return slices.ContainsFunc(o.Sites, func(row siteRow) bool { return row.Risk != nil })
}

// firstSteps is the content of an empty network's page.
type firstSteps struct {
	Base, NATS, Network, Today string
	Guarded                    bool
	Upload                     uploadForm
	// Listed is the number of sites that are described.
	Listed int
}

func (s *Server) overviewPage(w http.ResponseWriter, r *http.Request) error {
	list, err := readSiteList(r)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(r.Context(), boardWait)
	defer cancel()
	sites, complete, err := s.board.sites(ctx)
	if err != nil {
		return err
	}
	firing := s.firing()
	if complete && len(sites)+len(firing) == 0 {
		steps := firstSteps{
			Base:    pageBase(r),
			Upload:  newUploadForm(nil),
			Listed:  len(s.network().Registry.Described()),
			NATS:    s.opts.NATSURL,
			Network: s.opts.Config.Network,
			Today:   s.today().Format(time.DateOnly),
			Guarded: !s.guard.Open(),
		}
		return s.render(w, r, http.StatusOK, "empty", "No counts yet", steps)
	}
	s.fillList(list, sites, firing)
	s.addNextEvents(ctx, list.Sites)
	glance := s.named(firing[:min(len(firing), alertsAtAGlance)])
	return s.render(w, r, http.StatusOK, "overview", "Sites", overview{
		siteList: list, Loading: !complete, Alerts: glance, AlertCount: len(firing), Problems: s.opts.Problems.Latest().Total(),
	})
}

// everySite waits for the whole network, since a program would take a part for all.
func (s *Server) everySite(ctx context.Context) ([]*summary, error) {
	sites, complete, err := s.board.sites(ctx)
	if err == nil && !complete {
		err = refuse(http.StatusServiceUnavailable, "the network's forecasts are still being read; try again")
	}
	return sites, err
}

func (s *Server) sitesJSON(w http.ResponseWriter, r *http.Request) error {
	list, err := readSiteList(r)
	if err != nil {
		return err
	}
	sites, err := s.everySite(r.Context())
	if err != nil {
		return err
	}
	s.fillList(list, sites, s.opts.Network.Firing())
	return sendJSON(w, http.StatusOK, list)
}

func (s *Server) networkJSON(w http.ResponseWriter, _ *http.Request) error {
	cfg := &s.opts.Config
	return sendJSON(w, http.StatusOK, struct {
		Network  string      `json:"network"`
		Step     config.Step `json:"step"`
		Timezone string      `json:"timezone"`
		Leads    int         `json:"leads"`
		Levels   []float64   `json:"levels"`
		Ready    bool        `json:"ready"`
	}{cfg.Network, cfg.Step, cfg.Timezone, cfg.Leads, cfg.Levels, s.opts.Ready() == nil})
}
