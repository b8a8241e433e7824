package web

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// postWeather takes a weather message, and answers as postCounts does.
func (s *Server) postWeather(w http.ResponseWriter, r *http.Request) error {
	if r.Method != http.MethodPost {
		w.Header().Set("Allow", http.MethodPost)
		return refuse(http.StatusMethodNotAllowed, "weather is sent with POST")
	}
	station := r.PathValue("station")
	if err := weather.CheckID(station); err != nil {
		return refuse(http.StatusBadRequest, "%v", err)
	}
	payload, err := readMessage(w, r)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(r.Context(), storeTimeout)
	defer cancel()
	result, err := s.decodeWeather(ctx, payload)
	if err == nil {
		err = s.opts.Network.SendFact(ctx, weather.Readings.Name, station, payload)
	}
	nothingUsable := result.Stored == 0 && result.Rejected > 0
	if err != nil && !nothingUsable {
		s.opts.Logger.Warn().Err(err).Str("station", station).Msg("posted weather was not stored")
		return refuse(http.StatusServiceUnavailable, "the weather could not be stored; send it again")
	}
	if result.Rejected > 0 {
		return sendJSON(w, http.StatusBadRequest, result)
	}
	return sendJSON(w, http.StatusOK, result)
}

// decodeWeather reads a message as the daemon will.
func (s *Server) decodeWeather(ctx context.Context, payload []byte) (receipt, error) {
	if err := s.decodes.Acquire(ctx, 1); err != nil {
		return receipt{}, fmt.Errorf("wait to decode: %w", err)
	}
	defer s.decodes.Release(1)
	text, err := facts.CheckPayload(payload)
	if err != nil {
		return newReceipt(0, []ingest.Unusable{{Reason: err}}), nil
	}
	reports, unusable := weather.Decode(text, time.Now())
	return newReceipt(len(reports), unusable), nil
}
