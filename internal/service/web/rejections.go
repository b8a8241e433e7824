package web

import "net/http"

func (s *Server) rejections(r *http.Request) ([]Rejection, error) {
	n, err := wholeNumber(r.URL.Query(), "limit", 50, maxPerPage)
	if err != nil {
		return nil, err
	}
	list, err := s.opts.Network.Rejections(r.Context(), n)
	shown := make([]Rejection, len(list))
	for i, bad := range list {
		// A sensor set up wrongly may send its password as a message or a site.
		bad.Subject = s.guard.Scrub(bad.Subject)
		bad.Reason = s.guard.Scrub(bad.Reason)
		bad.Payload = s.guard.Scrub(bad.Payload)
		shown[i] = bad
	}
	return shown, err
}

func (s *Server) rejectionsPage(w http.ResponseWriter, r *http.Request) error {
	list, err := s.rejections(r)
	if err != nil {
		return err
	}
	return s.render(w, r, http.StatusOK, "rejections", "Rejections", list)
}

func (s *Server) rejectionsJSON(w http.ResponseWriter, r *http.Request) error {
	list, err := s.rejections(r)
	if err != nil {
		return err
	}
	return sendJSON(w, http.StatusOK, map[string][]Rejection{"rejections": list})
}
