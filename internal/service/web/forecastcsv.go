package web

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/forecastd/forecastd/internal/network/printout"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/online"
)

func (s *Server) forecastCSV(w http.ResponseWriter, r *http.Request) error {
	f, err := s.latest(r)
	if err != nil {
		return err
	}
	download(w, f.Site, "forecast")
	_ = printout.NewForecastTable(w).Add(f) // A client that has left cannot be told.
	return nil
}

// networkForecastCSV sends nothing until it has every site, so that a table is never cut short.
func (s *Server) networkForecastCSV(w http.ResponseWriter, r *http.Request) error {
	sites, err := s.everySite(r.Context())
	if err != nil {
		return err
	}
	if err := s.surveys.Acquire(r.Context(), 1); err != nil {
		return fmt.Errorf("wait to read the forecasts: %w", err)
	}
	var body bytes.Buffer
	err = s.writeForecasts(r, &body, sites)
	s.surveys.Release(1)
	if err != nil {
		return err
	}
	download(w, s.opts.Config.Network, "forecast")
	send(w, http.StatusOK, body.Bytes())
	return nil
}

func (s *Server) writeForecasts(r *http.Request, body *bytes.Buffer, sites []*summary) error {
	slices.SortFunc(sites, func(a, b *summary) int { return cmp.Compare(a.id, b.id) })
	table := printout.NewForecastTable(body)
	read := func(site *summary) (*online.Forecast, error) { return s.forecastOf(r.Context(), site.id) }
	for f, err := range replay.Each(sites, read) {
		if err == nil {
			err = table.Add(f)
		}
		if err != nil && !errors.Is(err, ErrNoForecast) { // One may just have been retired.
			return err
		}
	}
	return table.End(s.opts.Config.Levels)
}
