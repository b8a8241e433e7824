package web

import (
	"errors"
	"net/http"
)

// ErrNoOutlook means that a site is unknown or retired, or that nothing can be told of it yet.
var ErrNoOutlook = errors.New("no outlook")

// outlookJSON sends the outlook last published for the request's site.
func (s *Server) outlookJSON(w http.ResponseWriter, r *http.Request) error {
	id, err := s.siteID(r)
	if err != nil {
		return err
	}
	payload, err := s.opts.Network.Outlook(r.Context(), id)
	if errors.Is(err, ErrNoOutlook) {
		return noSite(id)
	}
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	send(w, http.StatusOK, append(payload, '\n'))
	return nil
}
