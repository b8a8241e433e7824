package web

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/network/printout"
	"github.com/forecastd/forecastd/internal/network/visits"
	"github.com/forecastd/forecastd/internal/service/web/chart"
	"github.com/forecastd/forecastd/online"
)

// siteView is the content of a site's page.
type siteView struct {
	*siteDetail
	Paging paging
	Span   string
	Region string
	// Expiry says that the forecast has run out or the season is over, if so.
	Expiry string
	// Spoilt is the latest visit, if a trap had a problem then.
	Spoilt               *visitRow
	Outlook              *outlookView
	Species              []speciesView
	Stability, Coherence *measureView
	Current              []namedAlert
	// Changes holds the latest changes of state, newest first.
	Changes []alerts.Alert
}

type speciesView struct {
	course
	Chart *chart.Chart
	// Coming is the species' course from the present period on, or nil.
	Coming *course
	// Reading says how its threshold was read.
	Reading string
	// OutOfSeason is the first period forecast that is so, if any is.
	OutOfSeason string
}

func (s *Server) sitePage(w http.ResponseWriter, r *http.Request) error {
	p, err := readPaging(r, speciesPerPage)
	if err != nil {
		return err
	}
	view := siteView{Paging: p, Span: cmp.Or(p.query.Get("span"), "recent")}
	periods, ok := s.spanPeriods(view.Span)
	if !ok {
		return refuse(http.StatusBadRequest, "span=%.20q is not a choice; use recent, long or all", view.Span)
	}
	id, err := s.siteID(r)
	if err != nil {
		return err
	}
	if id != r.PathValue("site") {
		return seeOther(w, r, "/sites/"+url.PathEscape(id))
	}
	network := s.network()
	f, err := s.forecastOf(r.Context(), id)
	if errors.Is(err, ErrNoForecast) {
		return s.listedPage(w, r, id)
	}
	if err != nil {
		return err
	}
	// An open page asks every few seconds, and is mostly spared the replay. New
	// weather or a new description makes a new network.
	if unchanged(w, r, fmt.Appendf(nil, "%s %s %v %s %v %p", s.processTag, f.ID, s.firingAt(id), s.trouble(), s.today(), network)) {
		return nil
	}
	if view.siteDetail, err = s.detail(r, f); err != nil {
		return err
	}
	s.fillSite(&view, periods)
	return s.render(w, r, http.StatusOK, "site", view.Name, view)
}

func (s *Server) fillSite(view *siteView, periods int) {
	f := view.Forecast
	if len(f.Observed) == 0 {
		f.Observed = s.latestCounts(view.history, f.Origin)
	}
	view.Region = view.network.Registry.Site(f.Site).Region
	view.Expiry = printout.Expiry(f, s.calendar, s.opts.Now())
	view.Outlook = s.outlookOf(view.network, view.replayed)
	view.Spoilt = s.spoiltVisit(view.history)
	all := courses(f)
	view.Paging.Total = len(all)
	for _, c := range pageOf(view.Paging, all) {
		species := speciesView{course: c, Chart: s.speciesChart(c, view.history, periods), Reading: printout.ThresholdReading(f, c.Species)}
		if at := slices.IndexFunc(c.Ahead, func(p online.Prediction) bool { return p.OutOfSeason() }); at >= 0 {
			species.OutOfSeason = c.Ahead[at].Start
		}
		present := s.date(s.presentPeriod())
		if at := slices.IndexFunc(c.Ahead, func(p online.Prediction) bool { return p.Start >= present }); at >= 0 && !c.Ahead[at].OutOfSeason() {
			species.Coming = &course{c.Observed, c.Ahead[at:], c.Unit}
		}
		view.Species = append(view.Species, species)
	}
	view.Stability, view.Coherence = s.measureCharts(view.siteDetail)
	for _, a := range view.Firing {
		view.Current = append(view.Current, namedAlert{Alert: a})
	}
	view.Changes = slices.Clone(view.Alerts[max(0, len(view.Alerts)-alertsShown):])
	slices.Reverse(view.Changes)
}

// spoiltVisit returns the traps that had a problem at a site's latest visit, or nil.
func (s *Server) spoiltVisit(h *history) *visitRow {
	var spoilt []visits.Value
	records := h.replayed.Records
	for _, r := range slices.Backward(records) {
		if r.Time != records[len(records)-1].Time {
			break
		}
		for _, count := range r.Counts {
			if source := r.Source.OrEmpty(); source.Problem != "" {
				spoilt = append(spoilt, visits.Value{Trap: r.Trap, Species: count.Name, Count: count.Value, Effort: r.Effort, Source: source})
			}
		}
	}
	if spoilt == nil {
		return nil
	}
	slices.Reverse(spoilt)
	return &visitRow{When: s.visitTime(records[len(records)-1].Time), Groups: []arrival{{Values: spoilt}}}
}

// latestCounts makes good what a message that was cut to fit has lost.
func (s *Server) latestCounts(h *history, origin string) []online.Observed {
	var counts []online.Observed
	seen := map[string]bool{}
	for _, p := range slices.Backward(h.Periods) {
		for _, c := range p.Catches {
			if seen[c.Species] {
				continue
			}
			seen[c.Species] = true
			o := online.Observed{Species: c.Species, Start: p.Start, Rate: c.Rate, Shown: new(h.state().UnitOf(c.Species))}
			if rate, ok := h.state().ThresholdAt(c.Species, s.period(origin)+1); ok {
				o.Threshold = &rate
			}
			counts = append(counts, o)
		}
	}
	return counts
}

// listedPage is the page of a site that is described and has no counts yet.
func (s *Server) listedPage(w http.ResponseWriter, r *http.Request, id string) error {
	if !s.network().Registry.IsDescribed(id) {
		return noSite(id)
	}
	past, err := s.readHistory(r.Context(), id)
	if err != nil {
		return err
	}
	if len(past.Periods) > 0 { // It is retired.
		return noSite(id)
	}
	view := siteView{siteDetail: &siteDetail{Site: id, Name: cmp.Or(past.replayed.Name, id)}, Outlook: s.outlookOf(past.network, past.replayed)}
	for _, a := range s.firingAt(id) {
		view.Current = append(view.Current, namedAlert{Alert: a})
	}
	return s.render(w, r, http.StatusOK, "listed", view.Name, view)
}
