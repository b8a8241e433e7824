package web

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"
)

// testTimeout leaves a slow mail server time, and the answer too.
const testTimeout = writeTimeout - 30*time.Second

type testView struct{ Done, Failure string }

// listedReceiver is a receiver on the operator's page.
type listedReceiver struct {
	Name, Type string
	Recipients int
}

func (s *Server) receivers() (listed []listedReceiver) {
	all := s.opts.Config.Notify
	for _, name := range slices.Sorted(maps.Keys(all)) {
		listed = append(listed, listedReceiver{name, all[name].Type, len(all[name].To)})
	}
	return listed
}

func (s *Server) postTestMessage(w http.ResponseWriter, r *http.Request) error {
	form, err := readForm(w, r)
	if err != nil {
		return err
	}
	var to []string
	if address := strings.TrimSpace(form.Get("to")); address != "" {
		to = []string{address}
	}
	ctx, cancel := context.WithTimeout(r.Context(), testTimeout)
	defer cancel()
	done, err := s.opts.SendTest(ctx, form.Get("receiver"), to)
	if err != nil {
		return s.render(w, r, http.StatusUnprocessableEntity, "tested", "Test message", testView{Failure: err.Error()})
	}
	return s.render(w, r, http.StatusOK, "tested", "Test message", testView{Done: done})
}
