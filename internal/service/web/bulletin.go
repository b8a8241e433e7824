package web

import (
	"context"
	"errors"
	"fmt"
	"html/template"
	"net/http"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/network/bulletin"
)

// Bulletin returns today's bulletin. One is made at a time, since each replays its sites.
func (s *Server) Bulletin(ctx context.Context, scope bulletin.Scope) (*bulletin.Bulletin, error) {
	summaries, err := s.everySite(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.surveys.Acquire(ctx, 1); err != nil {
		return nil, fmt.Errorf("wait to make the bulletin: %w", err)
	}
	defer s.surveys.Release(1)
	firing := map[string][]alerts.Alert{}
	for _, a := range s.opts.Network.Firing() {
		firing[a.Site] = append(firing[a.Site], a)
	}
	request := bulletin.Request{Scope: scope, AsOf: s.today(), Records: s.opts.Network.Records}
	for _, site := range summaries {
		request.Sites = append(request.Sites, bulletin.Listed{ID: site.id, Name: site.name, Last: site.origin.Value(), Firing: firing[site.id]})
	}
	return bulletin.Make(ctx, s.network(), request)
}

type bulletinView struct {
	Article template.HTML
	Region  string
	Regions []string
}

func (s *Server) bulletinPage(w http.ResponseWriter, r *http.Request) error {
	named := func(key string) []string {
		return slices.DeleteFunc(r.URL.Query()[key], func(name string) bool { return strings.TrimSpace(name) == "" })
	}
	scope := bulletin.Scope{Regions: named("region"), Sites: named("site")}
	view := bulletinView{Region: r.URL.Query().Get("region"), Regions: regionNames(&s.network().Registry)}
	b, err := s.Bulletin(r.Context(), scope)
	if missing, ok := errors.AsType[bulletin.NotFoundError](err); ok {
		return refuse(http.StatusNotFound, "%s", missing)
	}
	if err != nil {
		return err
	}
	if s.trouble() != "" {
		// The frame's own notice is not enough: this part is printed and passed on.
		b.Summary = slices.Insert(b.Summary, 0, "This bulletin may lack the latest counts.")
	}
	if view.Article, err = b.Article(); err != nil {
		return err
	}
	return s.render(w, r, http.StatusOK, "bulletin", b.Heading(), view)
}

func bulletinStyle(w http.ResponseWriter, r *http.Request) error {
	w.Header().Set("Cache-Control", "private, no-cache")
	if !unchanged(w, r, []byte(bulletin.Style)) {
		w.Header().Set("Content-Type", "text/css; charset=utf-8")
		send(w, http.StatusOK, []byte(bulletin.Style))
	}
	return nil
}
