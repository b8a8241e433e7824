package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/links"
	"github.com/forecastd/forecastd/internal/network/visits"
)

// postVisit stores a form. Whatever goes wrong, the answer holds what was typed.
func (s *Server) postVisit(w http.ResponseWriter, r *http.Request) error {
	if s.origins.Check(r) != nil {
		return errOtherOrigin
	}
	link, err := s.openLink(w, r, r.PathValue("token"))
	if refused, ok := errors.AsType[*refusal](err); ok && refused.status == http.StatusNotFound {
		return err
	}
	r.Body = http.MaxBytesReader(w, r.Body, limits.MessageBytes)
	if r.ParseForm() != nil || !r.PostForm.Has("date") {
		return cmp.Or(err, refuse(http.StatusBadRequest, "the form did not arrive whole; go back and send it again. A sensor posts to this address with /counts added"))
	}
	view := privateView{Name: "Your counts", Self: url.PathEscape(r.PathValue("token")), Form: readVisitForm(r.PostForm), Unsent: true}
	if err == nil {
		err = s.storeVisit(r.Context(), link, &view)
	}
	status := http.StatusOK
	switch {
	case err != nil:
		status = s.refusalOf(r, err).status
		view.Form.Fault = "The counts could not be saved just now. They are still here: send them again in a minute."
	case view.Form.HasFaults():
		status = http.StatusUnprocessableEntity
	case !view.Form.HasQuestions():
		// http.Redirect would make the address absolute.
		w.Header().Set("Location", link.Token+"?saved="+url.QueryEscape(view.Form.Stores))
		w.WriteHeader(http.StatusSeeOther)
		return nil
	}
	return s.render(w, r, status, "private/site", view.Name, view)
}

// storeVisit sends what a form changes, unless there is a fault or a question.
func (s *Server) storeVisit(ctx context.Context, link links.Link, view *privateView) error {
	ctx, cancel := context.WithTimeout(ctx, workTimeout)
	defer cancel()
	var records []ingest.Record
	err := s.withLog(ctx, s.network().Registry.SiteID(link.Site), func(log *visits.Log, name string) (err error) {
		view.Name = name
		view.Traps, view.Species = log.Names()
		records, err = log.Review(ctx, view.Form, link.ID(), s.today())
		return err
	})
	if err != nil || len(records) == 0 || view.Form.HasFaults() || view.Form.HasQuestions() {
		return err
	}
	ctx, cancel = context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	// Under the link's own id, these counts go back with it if a merge is undone.
	return s.opts.Office.SendSites(ctx, []sheet.Site{{ID: link.Site, Records: records}})
}

// readVisitForm reads what templates/private/site.html sends. The boxes of trap i
// are named NAME.i, and those of its row j NAME.i.j.
func readVisitForm(sent url.Values) *visits.Form {
	typed := func(name string) visits.Field { return visits.Field{Text: names.Clean(sent.Get(name))} }
	f := &visits.Form{Date: typed("date"), Note: typed("note"), Corrects: sent.Get("corrects"), Asked: strings.Fields(sent.Get("asked"))}
	for i := 0; sent.Has(fmt.Sprint("trap.", i)); i++ {
		of := func(name string) string { return fmt.Sprint(name, ".", i) }
		trap := visits.Trap{
			Name:    sent.Get(of("trap")),
			Spare:   sent.Has(of("spare")),
			Habit:   visits.Habit(sent.Get(of("habit"))),
			Effort:  typed(of("effort")),
			Problem: sent.Has(of("problem")),
		}
		for j := 0; sent.Has(fmt.Sprint(of("species"), ".", j)); j++ {
			at := func(name string) string { return fmt.Sprint(of(name), ".", j) }
			trap.Rows = append(trap.Rows, visits.Row{Species: sent.Get(at("species")), Count: typed(at("count")), Was: sent.Get(at("was"))})
		}
		if len(trap.Rows) == 0 {
			break
		}
		f.Traps = append(f.Traps, trap)
	}
	return f
}
