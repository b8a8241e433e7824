package web

import (
	"cmp"
	"crypto/rand"
	"net/http"

	"github.com/forecastd/forecastd/internal/network/links"
	"github.com/forecastd/forecastd/internal/service/access"
)

// shownLink is a link with its address.
type shownLink struct {
	links.Link
	URL string
}

// pageBase returns the scheme and host by which a request came.
func pageBase(r *http.Request) string {
	if r.TLS != nil {
		return "https://" + r.Host
	}
	return "http://" + r.Host
}

// linkBase returns what links begin with.
func (s *Server) linkBase(r *http.Request) string { return cmp.Or(s.opts.LinkBase, pageBase(r)) }

func (s *Server) postLink(w http.ResponseWriter, r *http.Request) error {
	sent, err := readForm(w, r)
	if err != nil {
		return err
	}
	id, err := s.knownSite(r)
	if err != nil {
		return err
	}
	set, err := s.opts.Office.Links(r.Context())
	if err != nil {
		return err
	}
	link, isNew, err := set.For(&s.network().Registry, id, sent.Get("holder"), rand.Text)
	if err != nil {
		return refuse(http.StatusBadRequest, "%v", err)
	}
	if isNew {
		if err := s.opts.Network.SendFact(r.Context(), links.Kind.Name, link.ID(), link.Making()); err != nil {
			return err
		}
	}
	return seeOther(w, r, "/manage/links/"+link.ID())
}

// namedLink returns the link whose id is in the request's address.
func (s *Server) namedLink(r *http.Request) (links.Link, error) {
	set, err := s.opts.Office.Links(r.Context())
	if err != nil {
		return links.Link{}, err
	}
	link := set[r.PathValue("link")]
	if link.Token == "" {
		return link, refuse(http.StatusNotFound, "there is no such link")
	}
	return link, nil
}

func (s *Server) postRevoke(w http.ResponseWriter, r *http.Request) error {
	link, err := s.namedLink(r)
	if err != nil {
		return err
	}
	if err := s.opts.Network.SendFact(r.Context(), links.Kind.Name, link.ID(), links.Revoking()); err != nil {
		return err
	}
	return seeOther(w, r, editAddress(s.network().Registry.SiteID(link.Site))+"?done=revoked")
}

// linkCard is a page to print for the trap post.
func (s *Server) linkCard(w http.ResponseWriter, r *http.Request) error {
	link, err := s.namedLink(r)
	if err != nil {
		return err
	}
	if _, err := s.everySite(r.Context()); err != nil {
		return err
	}
	id := s.network().Registry.SiteID(link.Site)
	base := s.linkBase(r)
	card := struct {
		shownLink
		SiteID, Name string
		Local        bool
	}{shownLink{link, link.Address(base)}, id, s.siteName(id), access.IsLocal(base)}
	return s.render(w, r, http.StatusOK, "link", card.Name, card)
}

func (s *Server) linkQR(w http.ResponseWriter, r *http.Request) error {
	link, err := s.namedLink(r)
	if err != nil {
		return err
	}
	image, err := links.QR(link.Address(s.linkBase(r)))
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "image/png")
	send(w, http.StatusOK, image)
	return nil
}
