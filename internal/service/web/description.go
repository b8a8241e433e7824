package web

import (
	"cmp"
	"context"
	"net/http"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/registry"
)

// descriptionJSON answers with what has been said of a site, which may be nothing.
func (s *Server) descriptionJSON(w http.ResponseWriter, r *http.Request) error {
	id := r.PathValue("site")
	if err := ingest.CheckSiteID(id); err != nil {
		return refuse(http.StatusBadRequest, "%v", err)
	}
	known := &s.network().Registry
	return sendJSON(w, http.StatusOK, known.Site(known.SiteID(id)))
}

// postDescription stores a description only if all of it is usable, and answers
// with the site's whole description. Like postCounts, it ignores the content type.
func (s *Server) postDescription(w http.ResponseWriter, r *http.Request) error {
	id := r.PathValue("site")
	payload, err := readMessage(w, r)
	if err != nil {
		return err
	}
	var change registry.Change
	payload, err = facts.CheckPayload(payload)
	if err == nil {
		change, err = registry.DecodeChange(payload)
	}
	if err = cmp.Or(ingest.CheckSiteID(id), err); err != nil {
		return refuse(http.StatusBadRequest, "%v", err)
	}
	ctx, cancel := context.WithTimeout(r.Context(), storeTimeout)
	defer cancel()
	if err := s.opts.Network.SendFact(ctx, registry.Descriptions.Name, id, payload); err != nil {
		s.opts.Logger.Warn().Err(err).Str("site", id).Msg("a posted description was not stored")
		return refuse(http.StatusServiceUnavailable, "the description could not be stored; send it again")
	}
	// A busy worker may not have read it yet, and applying it twice changes nothing.
	return sendJSON(w, http.StatusOK, s.network().Registry.After(id, change))
}
