package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/klauspost/compress/gzhttp"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/links"
	"github.com/forecastd/forecastd/internal/network/visits"
)

// addPrivateRoutes adds all that the holder of a link can reach. Each address on a
// private page is relative, so a proxy need pass on nothing but [links.Path].
func (s *Server) addPrivateRoutes(mux *http.ServeMux) {
	route := func(pattern string, h handler) { mux.Handle(pattern, s.answer(h)) }
	route("GET "+links.Path+"{token}", s.admitLink(s.privatePage))
	route("POST "+links.Path+"{token}", s.postVisit)
	route("POST "+links.Path+"{token}/counts", s.admitLink(s.postThroughLink))
	route("GET "+links.Path+"static/{file}", serveFile(files, "static/"))
	route(links.Path, nothingHere)
}

// privateRoutes lists the addresses of the private_http listener.
func (s *Server) privateRoutes() http.Handler {
	mux := http.NewServeMux()
	s.addPrivateRoutes(mux)
	mux.Handle("POST /api/v1/counts/{site...}", s.answer(s.admitSensor(nil)))
	mux.Handle("/", http.NotFoundHandler())
	return gzhttp.GzipHandler(mux)
}

func nothingHere(w http.ResponseWriter, r *http.Request) error {
	http.NotFound(w, r)
	return nil
}

// privateView is the content of a site's private page. While a form is sent back
// to be mended, it holds little else.
type privateView struct {
	Name string
	// Self is the page's own address, relative to itself.
	Self string
	Form *visits.Form
	// Unsent says that the form is one that was sent and is not stored.
	Unsent bool
	// Saved is the visit that has just been stored.
	Saved          *visitRow
	Traps, Species []string
	Alerts         []alerts.Alert
	Outlook        *outlookView
	Visits         *visitList
}

// AlertedSpecies names the species that the alerts are about.
func (v privateView) AlertedSpecies() string {
	var species []string
	for _, a := range v.Alerts {
		if a.Species != "" && !slices.Contains(species, a.Species) {
			species = append(species, a.Species)
		}
	}
	return plain.List(species, 2)
}

// siteLog reads a site's visits, after those just sent have been taken in.
func (s *Server) siteLog(ctx context.Context, id string) (log *visits.Log, name string, err error) {
	f, err := s.forecastOf(ctx, id)
	if err != nil && !errors.Is(err, ErrNoForecast) {
		return nil, "", err
	}
	if f != nil {
		name = f.Name
	}
	items, err := s.opts.Office.Items(ctx, id)
	if err != nil {
		return nil, "", err
	}
	network := s.network()
	return visits.NewLog(network, id, items), cmp.Or(network.Registry.Site(id).Name, name, id), nil
}

// withLog runs use on a site's log, as one of the few replays that run at once.
func (s *Server) withLog(ctx context.Context, id string, use func(log *visits.Log, name string) error) error {
	if err := s.replays.Acquire(ctx, 1); err != nil {
		return fmt.Errorf("wait to read the counts: %w", err)
	}
	defer s.replays.Release(1)
	log, name, err := s.siteLog(ctx, id)
	if err != nil {
		return err
	}
	return use(log, name)
}

func (s *Server) privatePage(w http.ResponseWriter, r *http.Request, link links.Link) error {
	p, err := readPaging(r, visitsPerPage)
	if err != nil {
		return err
	}
	id := s.network().Registry.SiteID(link.Site)
	view := privateView{Self: link.Token}
	err = s.withLog(r.Context(), id, func(log *visits.Log, name string) error {
		view.Name = name
		view.Traps, view.Species = log.Names()
		if visit := p.query.Get("visit"); visit != "" {
			return view.openCorrection(log, visit)
		}
		return s.fillPrivate(r.Context(), &view, id, log, p)
	})
	if err != nil {
		return err
	}
	return s.render(w, r, http.StatusOK, "private/site", view.Name, view)
}

func (v *privateView) openCorrection(log *visits.Log, visit string) error {
	if t, err := ingest.ParseTime(visit); err == nil {
		v.Form = log.Correction(t)
	}
	if v.Form == nil {
		return refuse(http.StatusNotFound, "there is no visit at that time; it may have been moved or withdrawn")
	}
	return nil
}

func (s *Server) fillPrivate(ctx context.Context, view *privateView, id string, log *visits.Log, p paging) error {
	view.Form = log.Blank(s.today())
	set, err := s.opts.Office.Links(ctx)
	if err != nil {
		return err
	}
	holders := s.holders(set, id)
	if t, err := ingest.ParseTime(p.query.Get("saved")); err == nil {
		saved := s.visitRow(log.At(t), holders)
		view.Saved = &saved
	}
	p.query.Del("saved")
	view.Visits = s.listVisits(log, holders, p)
	view.Visits.Correctable = true
	// The others are about the model, and ask nothing of a grower.
	view.Alerts = slices.DeleteFunc(s.firingAt(id), func(a alerts.Alert) bool {
		return a.Kind == alerts.Stability || a.Kind == alerts.Coherence
	})
	network := s.network()
	folded, err := network.Fold(ctx, sheet.Site{ID: id, Records: log.Records()})
	if err != nil {
		return err
	}
	view.Outlook = s.outlookOf(network, folded)
	return nil
}
