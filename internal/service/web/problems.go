package web

import (
	"context"
	"net/http"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/problems"
)

// Problems tells what the network accepted, but is probably a mistake.
type Problems interface {
	// Latest returns the last list that was made, at no cost.
	Latest() problems.List
	// Survey brings the list up to date.
	Survey(ctx context.Context) *problems.Report
	// At returns all of one site's problems.
	At(ctx context.Context, site string) ([]problems.Problem, error)
	// Outcome says what became of a count message, given what [Network.Send] returned.
	Outcome(ctx context.Context, site string, sequences []uint64) Outcome
}

// Outcome is what became of a count message that was stored.
type Outcome struct {
	// Unchecked says that the site's owner did not tell in time.
	Unchecked bool
	Refused   Refused
	// Problems are the site's, with the message read.
	Problems []problems.Problem
}

// Refused is the number of a message's objects that would pass a limit, and some of the reasons.
type Refused struct {
	Objects int
	Reasons []string
}

// problemList is the network's problems, or one site's.
type problemList struct {
	problems.List
	Total int    `json:"total"`
	Site  string `json:"-"`
}

func (s *Server) listProblems(r *http.Request) (problemList, error) {
	list := problemList{Site: r.URL.Query().Get("site")}
	if list.Site == "" {
		list.List = s.opts.Problems.Survey(r.Context()).List
	} else {
		if err := ingest.CheckSiteID(list.Site); err != nil {
			return list, refuse(http.StatusBadRequest, "%v", err)
		}
		found, err := s.opts.Problems.At(r.Context(), list.Site)
		list.List = problems.ListOf(found)
		list.Complete = err == nil && s.opts.Problems.Latest().Complete
	}
	list.Total = list.List.Total()
	list.Problems = s.scrubbed(list.Problems)
	return list, nil
}

// scrubbed hides passwords, which a sensor set up wrongly may send as any name.
func (s *Server) scrubbed(list []problems.Problem) []problems.Problem {
	list = slices.Clone(list)
	for i := range list {
		p := &list[i]
		for _, text := range []*string{&p.ID, &p.Summary, &p.Mend, &p.Site, &p.Name, &p.Nearest} {
			*text = s.guard.Scrub(*text)
		}
	}
	return list
}

func (s *Server) problemsPage(w http.ResponseWriter, r *http.Request) error {
	list, err := s.listProblems(r)
	if err != nil {
		return err
	}
	return s.render(w, r, http.StatusOK, "problems", "Problems", list)
}

func (s *Server) problemsJSON(w http.ResponseWriter, r *http.Request) error {
	list, err := s.listProblems(r)
	if err != nil {
		return err
	}
	return sendJSON(w, http.StatusOK, list)
}

// forSender returns those of a site's problems that whoever sent some records is
// told. A sender may not read, so it learns nothing of the settings or of others' reports.
func forSender(found []problems.Problem, records []ingest.Record) []problems.Problem {
	return slices.DeleteFunc(slices.Clone(found), func(p problems.Problem) bool {
		switch p.Kind {
		case problems.UnmatchedThreshold, problems.UnmatchedStation:
			return true
		case problems.TrapProblem:
			return !slices.ContainsFunc(records, func(r ingest.Record) bool { return r.Source.OrEmpty().Problem != "" })
		}
		return false
	})
}
