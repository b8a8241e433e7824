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
	// patience is how long a page waits for the board before it shows what there is.
	patience = 2 * time.Second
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
}

// A candidate is a site with what the rest of the network says about its rank.
type candidate struct {
	*summary
	firing  []string
	dormant bool
}

var siteOrders = map[string]func(a, b candidate) int{
	"attention": func(a, b candidate) int {
		// A dormant site's chances are of periods long past.
		if a.dormant || b.dormant {
			return cmp.Or(trueFirst(!a.dormant, !b.dormant), byRecency(a, b))
		}
		return cmp.Or(trueFirst(len(a.firing) > 0, len(b.firing) > 0), cmp.Compare(b.chance, a.chance), byName(a, b))
	},
	"name":   byName,
	"recent": byRecency,
}

func byRecency(a, b candidate) int {
	return cmp.Or(strings.Compare(b.origin.Value(), a.origin.Value()), byName(a, b))
}

func byName(a, b candidate) int {
	return cmp.Or(strings.Compare(a.search, b.search), strings.Compare(a.id, b.id))
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	default:
		return 1
	}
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

// fill searches, ranks and cuts the network's sites.
func (l *siteList) fill(sites []*summary, firing []alerts.Alert) {
	kinds := map[string][]string{}
	for _, a := range firing {
		if !slices.Contains(kinds[a.Site], a.Kind) {
			kinds[a.Site] = append(kinds[a.Site], a.Kind)
		}
	}
	l.Known = len(sites)
	for _, site := range sites {
		l.Newest = max(l.Newest, site.origin.Value())
	}
	words := slices.Compact(slices.Sorted(strings.FieldsSeq(strings.ToLower(l.Search))))
	best := leaders{order: siteOrders[l.Sort], size: l.Page * l.PerPage}
	for _, site := range sites {
		if site.matches(words) {
			l.Total++
			best.offer(candidate{site, kinds[site.id], site.horizon.Value() < l.Newest})
		}
	}
	page := cut(l.paging, best.settle())
	l.Sites = make([]siteRow, len(page))
	for i, c := range page {
		row := c.row()
		row.Dormant, row.Firing = c.dormant, append(row.Firing, c.firing...)
		slices.Sort(row.Firing)
		row.SparkPath, row.SparkStart = c.sparkline()
		l.Sites[i] = row
	}
}

// leaders finds the first few of many candidates without sorting them all.
type leaders struct {
	order func(a, b candidate) int
	size  int
	kept  []candidate
	// full says that kept[size-1] is the one to beat.
	full bool
}

func (l *leaders) offer(c candidate) {
	if l.full && l.order(c, l.kept[l.size-1]) > 0 {
		return
	}
	if l.kept = append(l.kept, c); len(l.kept)/2 >= l.size {
		l.kept, l.full = l.settle(), true
	}
}

func (l *leaders) settle() []candidate {
	slices.SortFunc(l.kept, l.order)
	return l.kept[:min(l.size, len(l.kept))]
}

// overview is the content of the first page.
type overview struct {
	*siteList
	Loading    bool
	Alerts     []namedAlert
	AlertCount int
}

// Risks reports whether any site on the page has a threshold.
func (o overview) Risks() bool {
	return slices.ContainsFunc(o.Sites, func(row siteRow) bool { return row.Risk != nil })
}

// firstSteps is the content of an empty network's page.
type firstSteps struct {
	Base, NATS, Network, Today string
	Guarded                    bool
}

func (s *Server) overviewPage(w http.ResponseWriter, r *http.Request) error {
	list, err := readSiteList(r)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(r.Context(), patience)
	defer cancel()
	sites, complete, err := s.board.sites(ctx)
	if err != nil {
		return err
	}
	firing := s.firing()
	if complete && len(sites)+len(firing) == 0 {
		base := "http://" + r.Host
		if r.TLS != nil {
			base = "https://" + r.Host
		}
		steps := firstSteps{base, s.opts.NATSURL, s.opts.Config.Network, time.Now().Format(time.DateOnly), !s.guard.Open()}
		return s.render(w, r, http.StatusOK, "empty", "No counts yet", steps)
	}
	list.fill(sites, firing)
	glance := s.named(firing[:min(len(firing), alertsAtAGlance)])
	return s.render(w, r, http.StatusOK, "overview", "Sites", overview{list, !complete, glance, len(firing)})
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
	list.fill(sites, s.opts.Network.Firing())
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
