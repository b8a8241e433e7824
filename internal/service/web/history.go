package web

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/online"
)

// maxMeasures bounds the refits in a replay, which cost far more than the fold.
const maxMeasures = 400

// A history is what a replay of a site's counts through the fold tells.
type history struct {
	// Periods holds the periods with a count, oldest first.
	Periods      []period      `json:"history"`
	Interactions *interactions `json:"interactions,omitempty"`

	// site is the state after the last period.
	site     *online.Site
	network  *replay.Network
	replayed *replay.Site
}

func (h *history) state() *model.Site { return (*model.Site)(h.site) }

// A period is a site's counts in one period, and its measures as they stood then.
type period struct {
	Start     string            `json:"start"`
	Catches   []catch           `json:"catches"`
	Stability *online.Stability `json:"stability,omitempty"`
	Coherence *online.Coherence `json:"coherence,omitempty"`

	number int
	// watchedStability and watchedCoherence are what the two alerts made of it.
	watchedStability, watchedCoherence alerts.Watched
}

func (p period) rate(species string) (float64, bool) {
	at, found := slices.BinarySearchFunc(p.Catches, species, func(c catch, name string) int { return strings.Compare(c.Species, name) })
	if !found {
		return 0, false
	}
	return p.Catches[at].Rate, true
}

type catch struct {
	Species string  `json:"species"`
	Count   float64 `json:"count"`
	Effort  float64 `json:"effort"`
	Rate    float64 `json:"rate"`
	// Norm is the seasonal norm as it stood before the period was counted.
	Norm *float64 `json:"norm,omitempty"`
}

// interactions is the order-1 matrix, as [affected][affecting].
type interactions struct {
	Species      []string    `json:"species"`
	Coefficients [][]float64 `json:"coefficients"`
}

// withRecords runs use on a site's records. Only a few run at once, since each
// holds a whole history in memory and competes with the forecasts for a core.
func (s *Server) withRecords(ctx context.Context, id string, use func([]ingest.Record) error) error {
	if err := s.replays.Acquire(ctx, 1); err != nil {
		return fmt.Errorf("wait to read the counts: %w", err)
	}
	defer s.replays.Release(1)
	records, err := s.opts.Network.Records(ctx, id)
	if err != nil {
		return err
	}
	return use(records)
}

// readHistory folds a site's counts from the start. The daemon keeps only the
// present state, and a worker only that of its own sites.
func (s *Server) readHistory(ctx context.Context, id string) (h *history, err error) {
	err = s.withRecords(ctx, id, func(records []ingest.Record) error {
		h, err = s.historyOf(ctx, sheet.Site{ID: id, Records: records})
		return err
	})
	return h, err
}

func (s *Server) historyOf(ctx context.Context, site sheet.Site) (*history, error) {
	network := s.network()
	replayed, err := network.Start(site)
	if err != nil {
		return nil, refuse(http.StatusConflict, "the site's counts cannot be replayed: %v", err)
	}
	h := &history{Periods: []period{}, site: replayed.State, network: network, replayed: replayed}
	// Measures are taken every stride counted periods, back from the last, which always has them.
	remaining := 0
	for _, o := range replayed.Periods {
		if len(o.Catches) > 0 {
			remaining++
		}
	}
	stride := (remaining + maxMeasures - 1) / maxMeasures
	var current period
	err = replayed.Play(ctx, replay.Hooks{
		Before: func(o ingest.Observation) error {
			current = period{Start: s.date(o.Period), Catches: catches(h.site, o), number: o.Period}
			return nil
		},
		After: func(o ingest.Observation) error {
			if len(o.Catches) == 0 {
				return nil
			}
			current.watchedStability, current.watchedCoherence = h.state().Watched()
			remaining--
			if remaining%stride == 0 {
				f := replayed.Forecast()
				current.Stability = f.Stability
				current.Coherence = f.Coherence
			}
			h.Periods = append(h.Periods, current)
			return nil
		},
	})
	if err != nil {
		return nil, fmt.Errorf("replay: %w", err)
	}
	h.Interactions = interactionsOf(h.site)
	return h, nil
}

func catches(site *online.Site, o ingest.Observation) []catch {
	list := make([]catch, len(o.Catches))
	for i, c := range o.Catches {
		list[i] = catch{Species: c.Species, Count: c.Count, Effort: c.Effort, Rate: c.Rate()}
		if norm, ok := site.Norm(c.Species, o.Period); ok {
			list[i].Norm = &norm
		}
	}
	return list
}

func interactionsOf(site *online.Site) *interactions {
	species, fit := site.Interactions()
	if len(species) == 0 {
		return nil
	}
	matrix := &interactions{Species: species}
	for i := range species {
		matrix.Coefficients = append(matrix.Coefficients, fit.Coefficients[0].RawRowView(i))
	}
	return matrix
}
