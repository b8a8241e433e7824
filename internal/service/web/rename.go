package web

import (
	"context"
	"net/http"

	"github.com/forecastd/forecastd/internal/network/directory"
)

// renameView is the content of a rename's page: what it would do, or has done.
type renameView struct {
	directory.Request
	Lines []string
	// Open says that it awaits the operator's word.
	Open bool
}

// postRename shows what a rename would do, and makes it once that is agreed.
func (s *Server) postRename(w http.ResponseWriter, r *http.Request) error {
	sent, err := readForm(w, r)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(r.Context(), uploadTimeout)
	defer cancel()
	d, err := s.opts.Office.Directory(ctx)
	if err != nil {
		return err
	}
	view := renameView{Request: directory.Request{Of: sent.Get("of"), From: sent.Get("from"), To: sent.Get("to"), Undo: sent.Has("undo")}}
	planned, err := d.PlanRename(ctx, view.Request)
	if err != nil {
		return refuseIfTheirs(err)
	}
	agreed := sent.Has("agreed") && !planned.Made
	if agreed {
		m, err := planned.Message()
		if err == nil {
			err = s.opts.Network.SendFact(ctx, m.Kind, m.Key, m.Payload)
		}
		if err != nil {
			return err
		}
	}
	view.Lines, view.Open = planned.Lines(agreed), !agreed && !planned.Made
	return s.render(w, r, http.StatusOK, "rename", "Rename", view)
}
