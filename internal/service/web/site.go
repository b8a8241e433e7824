package web

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/online"
)

const (
	speciesPerPage = 12
	alertsShown    = 20
)

// siteDetail is all that is known of a site.
type siteDetail struct {
	Site     string           `json:"site"`
	Name     string           `json:"name"`
	Forecast *online.Forecast `json:"forecast"`
	Firing   []alerts.Alert   `json:"firing"`
	// Alerts holds the published changes of state, oldest first.
	Alerts []alerts.Alert `json:"alerts"`
	*history
}

func noSite(id string) error {
	return refuse(http.StatusNotFound, "the site with the id %.60q has no counts, or is retired", id)
}

// siteID returns the present id of the request's site, which is safe to put in a subject.
func (s *Server) siteID(r *http.Request) (string, error) {
	id := r.PathValue("site")
	if ingest.CheckSiteID(id) != nil {
		return "", noSite(id)
	}
	return s.network().Registry.SiteID(id), nil
}

// latest returns the forecast last published for the request's site.
func (s *Server) latest(r *http.Request) (*online.Forecast, error) {
	id, err := s.siteID(r)
	if err != nil {
		return nil, err
	}
	f, err := s.forecastOf(r.Context(), id)
	if errors.Is(err, ErrNoForecast) {
		return nil, noSite(id)
	}
	return f, err
}

// forecastOf returns a site's last forecast, or [ErrNoForecast].
func (s *Server) forecastOf(ctx context.Context, id string) (*online.Forecast, error) {
	payload, err := s.opts.Network.Latest(ctx, id)
	if err != nil {
		return nil, err
	}
	var f online.Forecast
	if err := json.Unmarshal(payload, &f); err != nil {
		return nil, fmt.Errorf("read the forecast: %w", err)
	}
	return &f, nil
}

func (s *Server) detail(r *http.Request, f *online.Forecast) (*siteDetail, error) {
	changes, err := s.opts.Network.AlertHistory(r.Context(), f.Site)
	if err != nil {
		return nil, err
	}
	past, err := s.readHistory(r.Context(), f.Site)
	if err != nil {
		return nil, err
	}
	return &siteDetail{
		Site:     f.Site,
		Name:     cmp.Or(f.Name, f.Site),
		Forecast: f,
		Firing:   s.firingAt(f.Site),
		Alerts:   append([]alerts.Alert{}, changes...), // None is [] in JSON, not null.
		history:  past,
	}, nil
}

func (s *Server) forecastJSON(w http.ResponseWriter, r *http.Request) error {
	f, err := s.latest(r)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	send(w, http.StatusOK, append(f.AppendJSON(nil), '\n'))
	return nil
}

func (s *Server) siteJSON(w http.ResponseWriter, r *http.Request) error {
	f, err := s.latest(r)
	if err != nil {
		return err
	}
	detail, err := s.detail(r, f)
	if err != nil {
		return err
	}
	return sendJSON(w, http.StatusOK, detail)
}
