package web

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/network/visits"
)

// editView is the content of the operator's page for one site.
type editView struct {
	ID, Name string
	Counted  bool
	Form     *descriptionForm
	Regions  []string
	Links    []shownLink
	Visits   *visitList
	Done     string
}

// knownSite returns the present id of the request's site, which has counts or a description.
func (s *Server) knownSite(r *http.Request) (string, error) {
	ids, err := s.siteIDs(r.Context())
	if err != nil {
		return "", err
	}
	id := s.network().Registry.SiteID(r.PathValue("site"))
	if _, known := slices.BinarySearch(ids, id); !known {
		return "", refuse(http.StatusNotFound, "no site has the id %.60q", id)
	}
	return id, nil
}

func (s *Server) editPage(w http.ResponseWriter, r *http.Request) error {
	id, err := s.knownSite(r)
	if err != nil {
		return err
	}
	p, err := readPaging(r, visitsPerPage)
	if err != nil {
		return err
	}
	set, err := s.opts.Office.Links(r.Context())
	if err != nil {
		return err
	}
	network := s.network()
	view := editView{ID: id, Regions: regionNames(&network.Registry), Done: done[p.query.Get("done")]}
	p.query.Del("done")
	base := s.linkBase(r)
	for _, link := range set.Of(&network.Registry, id) {
		view.Links = append(view.Links, shownLink{link, link.Address(base)})
	}
	err = s.withLog(r.Context(), id, func(log *visits.Log, name string) error {
		_, species := log.Names()
		view.Name, view.Counted = name, len(species) > 0
		view.Form = newDescriptionForm(network, id, species)
		view.Visits = s.listVisits(log, s.holders(set, id), p)
		return nil
	})
	if err != nil {
		return err
	}
	return s.render(w, r, http.StatusOK, "edit", view.Name, view)
}

func (s *Server) postEdit(w http.ResponseWriter, r *http.Request) error {
	sent, err := readForm(w, r)
	if err != nil {
		return err
	}
	view := editView{ID: r.PathValue("site"), Name: r.PathValue("site"), Form: readDescriptionForm(sent)}
	change, err := view.Form.change()
	if err != nil {
		view.Form.Fault = err.Error()
		return s.render(w, r, http.StatusUnprocessableEntity, "edit", view.Name, view)
	}
	id, err := s.knownSite(r)
	if err == nil && change != (registry.Change{}) {
		err = s.describe(r.Context(), id, change)
	}
	if err != nil {
		refused := s.refusalOf(r, err)
		view.Form.Fault = refused.reason
		return s.render(w, r, refused.status, "edit", view.Name, view)
	}
	return seeOther(w, r, editAddress(id)+"?done=saved")
}

func (s *Server) describe(ctx context.Context, id string, change registry.Change) error {
	payload, err := json.Marshal(change)
	if err != nil {
		return err
	}
	return s.opts.Network.SendFact(ctx, registry.Descriptions.Name, id, payload)
}

// postNewSite describes a site by its name alone, or finds the one that has that name.
func (s *Server) postNewSite(w http.ResponseWriter, r *http.Request) error {
	sent, err := readForm(w, r)
	if err != nil {
		return err
	}
	name := names.Clean(sent.Get("name"))
	site := sheet.Site{ID: ingest.SiteID(name), Name: name}
	if ingest.CheckSiteID(site.ID) != nil || len(name) > limits.NameBytes {
		return refuse(http.StatusUnprocessableEntity, "a site's name must have 1 to %d bytes", limits.NameBytes)
	}
	d, err := s.opts.Office.Directory(r.Context())
	if err != nil {
		return err
	}
	if err := d.Match(r.Context(), []sheet.Site{site}); err != nil {
		return refuseIfTheirs(err)
	}
	if id, found := d.Find(name); found {
		return seeOther(w, r, editAddress(d.Registry.SiteID(id)))
	}
	if err := s.describe(r.Context(), site.ID, registry.Listing{Site: site}.Naming()); err != nil {
		return err
	}
	return seeOther(w, r, editAddress(site.ID)+"?done=added")
}
