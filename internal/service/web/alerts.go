package web

import (
	"cmp"
	"context"
	"net/http"
	"slices"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/kinds"
)

// firing returns the network's firing alerts, the newest first.
func (s *Server) firing() []alerts.Alert {
	return sortAlerts(append([]alerts.Alert{}, s.opts.Network.Firing()...))
}

func (s *Server) firingAt(site string) []alerts.Alert {
	firing := []alerts.Alert{}
	for _, a := range s.opts.Network.Firing() {
		if a.Site == site {
			firing = append(firing, a)
		}
	}
	return sortAlerts(firing)
}

func sortAlerts(list []alerts.Alert) []alerts.Alert {
	slices.SortFunc(list, func(a, b alerts.Alert) int {
		if a.Period != b.Period {
			return cmp.Compare(b.Period, a.Period)
		}
		return cmp.Or(cmp.Compare(kinds.Rank(a.Kind), kinds.Rank(b.Kind)),
			cmp.Compare(a.Site, b.Site), cmp.Compare(a.Species, b.Species))
	})
	return list
}

// namedAlert is an alert with its site's display name, which is empty on the site's own page.
type namedAlert struct {
	alerts.Alert
	Name string
}

// siteName returns a site's display name, or its id while that is all there is.
func (s *Server) siteName(id string) string {
	if site := s.board.site(id); site != nil {
		return site.name
	}
	return cmp.Or(s.network().Registry.Site(id).Name, id)
}

func (s *Server) named(list []alerts.Alert) []namedAlert {
	named := make([]namedAlert, len(list))
	for i, a := range list {
		named[i] = namedAlert{a, s.siteName(a.Site)}
	}
	return named
}

type alertList struct {
	paging
	Alerts []alerts.Alert `json:"alerts"`
	Named  []namedAlert   `json:"-"`
}

func (s *Server) listAlerts(r *http.Request) (alertList, error) {
	p, err := readPaging(r, 100)
	if err != nil {
		return alertList{}, err
	}
	firing := s.firing()
	p.Total = len(firing)
	return alertList{paging: p, Alerts: pageOf(p, firing)}, nil
}

func (s *Server) alertsPage(w http.ResponseWriter, r *http.Request) error {
	list, err := s.listAlerts(r)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(r.Context(), boardWait)
	defer cancel()
	s.board.await(ctx) // It has the names; without it, ids will do.
	list.Named = s.named(list.Alerts)
	return s.render(w, r, http.StatusOK, "alerts", "Alerts", list)
}

func (s *Server) alertsJSON(w http.ResponseWriter, r *http.Request) error {
	list, err := s.listAlerts(r)
	if err != nil {
		return err
	}
	return sendJSON(w, http.StatusOK, list)
}
