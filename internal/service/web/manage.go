package web

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/registry"
)

// addManageRoutes adds the operator's pages. They show links' tokens, so even
// reading them is the operator's alone, whatever public_page says.
func (s *Server) addManageRoutes(mux *http.ServeMux) {
	route := func(pattern string, h handler) { mux.Handle(pattern, s.answer(s.admitOperator(h))) }
	route("GET /manage", s.managePage)
	route("POST /manage/upload", s.postUpload)
	route("POST /manage/rename", s.postRename)
	route("POST /manage/test-message", s.postTestMessage)
	route("POST /manage/sites", s.postNewSite)
	route("GET /manage/sites/{site}", s.editPage)
	route("POST /manage/sites/{site}", s.postEdit)
	route("POST /manage/sites/{site}/links", s.postLink)
	route("GET /manage/links/{link}", s.linkCard)
	route("GET /manage/links/{link}/qr.png", s.linkQR)
	route("POST /manage/links/{link}/revoke", s.postRevoke)
}

// manageView is the content of the operator's first page.
type manageView struct {
	paging
	Search    string
	Sites     []managedSite
	Species   []string
	Renames   []madeRename
	Upload    uploadForm
	Receivers []listedReceiver
	// Done says what was just done.
	Done string
}

type managedSite struct {
	ID, Name, Region string
	Placed, Counted  bool
	Links            int
}

type madeRename struct {
	registry.Rename
	Of string
}

// done words what a redirect says was done. The address holds only a key, so that
// no one can put words on the page.
var done = map[string]string{
	"saved":   "The description is stored.",
	"added":   "The site is added. Give it coordinates, and make its link.",
	"revoked": "The link is revoked.",
}

func seeOther(w http.ResponseWriter, r *http.Request, address string) error {
	http.Redirect(w, r, address, http.StatusSeeOther)
	return nil
}

func editAddress(id string) string { return "/manage/sites/" + url.PathEscape(id) }

// readForm reads the body of a small form.
func readForm(w http.ResponseWriter, r *http.Request) (url.Values, error) {
	r.Body = http.MaxBytesReader(w, r.Body, limits.MessageBytes)
	if r.ParseForm() != nil {
		return nil, refuse(http.StatusBadRequest, "the form did not arrive whole; go back and send it again")
	}
	return r.PostForm, nil
}

// siteIDs returns, sorted, the present id of every site with counts or a description.
func (s *Server) siteIDs(ctx context.Context) ([]string, error) {
	d, err := s.opts.Office.Directory(ctx)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(d.IDs, func(id string) bool { return d.Registry.SiteID(id) != id }), nil
}

func (s *Server) managePage(w http.ResponseWriter, r *http.Request) error {
	p, err := readPaging(r, sitesPerPage)
	if err != nil {
		return err
	}
	summaries, err := s.everySite(r.Context())
	if err != nil {
		return err
	}
	view := manageView{paging: p, Search: p.query.Get("q"), Species: speciesOf(summaries), Done: done[p.query.Get("done")], Upload: newUploadForm(nil)}
	p.query.Del("done")
	view.Receivers = s.receivers()
	sites, err := s.managedSites(r.Context(), summaries, view.Search)
	if err != nil {
		return err
	}
	view.Total = len(sites)
	view.Sites = pageOf(p, sites)
	for _, of := range []string{registry.OfSites, registry.OfSpecies} {
		for _, rename := range slices.Backward(s.network().Registry.Renames(of)) {
			view.Renames = append(view.Renames, madeRename{rename, of})
		}
	}
	return s.render(w, r, http.StatusOK, "manage", "Manage", view)
}

func (s *Server) managedSites(ctx context.Context, summaries []*summary, search string) ([]managedSite, error) {
	ids, err := s.siteIDs(ctx)
	if err != nil {
		return nil, err
	}
	set, err := s.opts.Office.Links(ctx)
	if err != nil {
		return nil, err
	}
	described := &s.network().Registry
	working := map[string]int{}
	for _, link := range set {
		if link.Works() && link.Token != "" {
			working[described.SiteID(link.Site)]++
		}
	}
	counted := make(map[string]string, len(summaries))
	for _, site := range summaries {
		counted[site.id] = site.name
	}
	search = names.Key(search)
	var sites []managedSite
	for _, id := range ids {
		d := described.Site(id)
		site := managedSite{id, cmp.Or(d.Name, counted[id], id), d.Region, d.Latitude != nil && d.Longitude != nil, counted[id] != "", working[id]}
		if search == "" || strings.Contains(names.Key(site.Name+" "+id+" "+d.Region), search) {
			sites = append(sites, site)
		}
	}
	return sites, nil
}
