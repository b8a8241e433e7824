package web

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"mime"
	"net/http"
	"strconv"
	"strings"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/printout"
)

// download starts a reply that a browser saves as OWNER-KIND.csv.
func download(w http.ResponseWriter, owner, kind string) {
	name := ingest.SiteID(owner) + "-" + kind + ".csv"
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
}

// A table is a CSV reply. Its rows take users' text only through [plain.Cell].
type table struct{ *csv.Writer }

func newTable(w http.ResponseWriter, owner, kind string, header ...string) table {
	download(w, owner, kind)
	t := table{csv.NewWriter(w)}
	t.row(header...)
	return t
}

func (t table) row(cells ...string) {
	_ = t.Write(cells) // A client that has left cannot be told.
}

func figure(x float64) string { return printout.Figure(x) }

func figureOrBlank(x *float64) string {
	if x == nil {
		return ""
	}
	return figure(*x)
}

// sitesCSV is the overview with every site that matches, not one page of them.
func (s *Server) sitesCSV(w http.ResponseWriter, r *http.Request) error {
	list, err := readSiteList(r)
	if err != nil {
		return err
	}
	sites, err := s.everySite(r.Context())
	if err != nil {
		return err
	}
	list.Page, list.PerPage = 1, max(1, len(sites))
	s.fillList(list, sites, s.opts.Network.Firing())
	t := newTable(w, s.opts.Config.Network, "sites", "site", "name", "origin", "firing", "species", "last_start", "last_rate",
		"next_start", "next_median", "next_level", "next_lower", "next_upper", "trend", "threshold", "exceedance", "exceedance_start", "unit", "expired")
	defer t.Flush()
	for _, row := range list.Sites {
		var threshold, exceedance, start string
		if row.Risk != nil {
			threshold, exceedance, start = figureOrBlank(row.Risk.Threshold), figure(row.Risk.Exceedance), row.Risk.Start
		}
		var last string
		if row.Last.Start != "" {
			last = figure(row.Last.Rate)
		}
		next := row.Next
		t.row(plain.Cell(row.Site), plain.Cell(row.Name), row.Origin, strings.Join(row.Firing, " "), plain.Cell(row.Species),
			row.Last.Start, last, next.Start, figure(next.Median),
			figure(next.Interval.Level), figure(next.Interval.Lower), figure(next.Interval.Upper),
			row.Outlook.Trend, threshold, exceedance, start, row.Unit, row.Expired)
	}
	return nil
}

// countsCSV is the clean form, which publish and the file commands read back.
func (s *Server) countsCSV(w http.ResponseWriter, r *http.Request) error {
	id, err := s.siteID(r)
	if err != nil {
		return err
	}
	site := sheet.Site{ID: id}
	// Sent back, the sheet must reach this site and no other.
	if f, err := s.latest(r); err == nil && ingest.SiteID(f.Name) == id {
		site.Name = f.Name
	}
	var body bytes.Buffer
	err = s.withRecords(r.Context(), id, func(records []ingest.Record) error {
		if len(records) == 0 {
			return noSite(id)
		}
		site.Records = records
		return sheet.Write(&body, []sheet.Site{site})
	})
	if err != nil {
		return err
	}
	download(w, id, "counts")
	send(w, http.StatusOK, body.Bytes())
	return nil
}

func (s *Server) historyCSV(w http.ResponseWriter, r *http.Request) error {
	f, err := s.latest(r)
	if err != nil {
		return err
	}
	past, err := s.readHistory(r.Context(), f.Site)
	if err != nil {
		return err
	}
	t := newTable(w, f.Site, "history", "site", "start", "species", "count", "effort", "rate", "norm", "spectral_radius", "coherence", "unit")
	defer t.Flush()
	for _, p := range past.Periods {
		var radius, coherence string
		if p.Stability != nil {
			radius = figure(p.Stability.SpectralRadius)
		}
		if p.Coherence != nil {
			coherence = figure(p.Coherence.R)
		}
		for _, c := range p.Catches {
			t.row(plain.Cell(cmp.Or(f.Name, f.Site)), p.Start, plain.Cell(c.Species),
				figure(c.Count), figure(c.Effort), figure(c.Rate), figureOrBlank(c.Norm), radius, coherence, past.state().Effort(c.Species).Name())
		}
	}
	return nil
}

func (s *Server) alertsCSV(w http.ResponseWriter, r *http.Request) error {
	f, err := s.latest(r)
	if err != nil {
		return err
	}
	changes, err := s.opts.Network.AlertHistory(r.Context(), f.Site)
	if err != nil {
		return err
	}
	t := newTable(w, f.Site, "alerts", "site", "period", "kind", "species", "state", "value", "limit", "summary", "unit", "stale")
	defer t.Flush()
	for _, a := range changes {
		t.row(plain.Cell(cmp.Or(f.Name, f.Site)), a.Period, a.Kind, plain.Cell(a.Species), a.State, figure(a.Value), figure(a.Limit), plain.Cell(a.Summary),
			a.Unit, strconv.FormatBool(a.Stale))
	}
	return nil
}
