package web

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/network/problems"
)

const (
	maxReasons   = 100
	storeTimeout = 10 * time.Second
)

// receipt is the answer to a post. Its counts are of objects in the message.
type receipt struct {
	Stored   int `json:"stored"`
	Rejected int `json:"rejected"`
	// Error is the first of Reasons, where every other refusal has its own.
	Error   string   `json:"error,omitempty"`
	Reasons []string `json:"reasons,omitempty"`
	// Problems are the site's, with the message read.
	Problems []problems.Problem `json:"problems,omitempty"`
	// Unchecked says that the message is kept, but was not read in time to tell of limits and problems.
	Unchecked bool `json:"unchecked,omitempty"`
}

// refuse moves the objects that would pass a limit from stored to rejected.
func (r *receipt) refuse(refused Refused) {
	r.Stored -= refused.Objects
	r.Rejected += refused.Objects
	r.Reasons = append(r.Reasons, refused.Reasons...)
	if len(r.Reasons) > 0 {
		r.Error = r.Reasons[0]
	}
}

// postCounts ignores the content type, so that curl -d and simple sensors work.
func (s *Server) postCounts(w http.ResponseWriter, r *http.Request) error {
	if r.Method != http.MethodPost {
		w.Header().Set("Allow", http.MethodPost)
		return refuse(http.StatusMethodNotAllowed, "counts are sent with POST")
	}
	site := r.PathValue("site")
	if err := ingest.CheckSiteID(site); err != nil {
		return refuse(http.StatusBadRequest, "%v", err)
	}
	payload, err := readMessage(w, r)
	if err != nil {
		return err
	}
	return s.storeMessage(w, r, site, payload)
}

func (s *Server) storeMessage(w http.ResponseWriter, r *http.Request, site string, payload []byte) error {
	ctx, cancel := context.WithTimeout(r.Context(), storeTimeout)
	defer cancel()
	var sequences []uint64
	records, result, err := s.decodeMessage(ctx, payload)
	if err == nil {
		// The bad goes with the good: the daemon lists it among the rejections,
		// where an operator sees what a sensor cannot report.
		sequences, err = s.opts.Network.Send(ctx, site, payload)
	}
	// Sending again would not help a message of which nothing is usable.
	nothingUsable := result.Stored == 0 && result.Rejected > 0
	if err != nil && !nothingUsable {
		s.opts.Logger.Warn().Err(err).Str("site", site).Msg("posted counts were not stored")
		return refuse(http.StatusServiceUnavailable, "the counts could not be stored; send them again, which never counts them twice")
	}
	if result.Stored > 0 {
		outcome := s.opts.Problems.Outcome(ctx, site, sequences)
		result.refuse(outcome.Refused)
		result.Problems = s.scrubbed(forSender(outcome.Problems, records))
		result.Unchecked = outcome.Unchecked
	}
	if result.Rejected > 0 {
		return sendJSON(w, http.StatusBadRequest, result)
	}
	return sendJSON(w, http.StatusOK, result)
}

var errTooLarge = refuse(http.StatusRequestEntityTooLarge, "the message is past the limit of 1 MiB; send it in parts")

func readMessage(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	if r.ContentLength > limits.MessageBytes {
		return nil, errTooLarge
	}
	payload, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limits.MessageBytes))
	if _, past := errors.AsType[*http.MaxBytesError](err); past {
		return nil, errTooLarge
	}
	if err != nil {
		return nil, refuse(http.StatusRequestTimeout, "the message did not arrive whole; send it again")
	}
	return payload, nil
}

// decodeMessage reads a message as the daemon will.
func (s *Server) decodeMessage(ctx context.Context, payload []byte) ([]ingest.Record, receipt, error) {
	if err := s.decodes.Acquire(ctx, 1); err != nil {
		return nil, receipt{}, fmt.Errorf("wait to decode: %w", err)
	}
	defer s.decodes.Release(1)
	records, unusable := ingest.Decode(payload, s.calendar, time.Now())
	return records, newReceipt(len(records), unusable), nil
}

func newReceipt(stored int, unusable []ingest.Unusable) receipt {
	result := receipt{Stored: stored, Rejected: len(unusable)}
	for _, u := range unusable[:min(len(unusable), maxReasons)] {
		result.Reasons = append(result.Reasons, u.Reason.Error())
		result.Error = result.Reasons[0]
	}
	return result
}
