// Package openmeteo fetches past weather and weather forecasts from Open-Meteo
// (https://open-meteo.com), and stores them as messages.
//
// What is due follows from what is stored, so a restart or another worker goes on
// where this one stopped.
package openmeteo

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/time/rate"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/wait"
	"github.com/forecastd/forecastd/internal/network/weather"
)

const (
	// burstCalls may be spent at once: less than the free service's 600 a minute.
	// The rest of a day's calls are spread evenly, far below its 5,000 an hour.
	burstCalls = 500
	// idlePause is how often the feed looks for work when it has none.
	idlePause = 2 * time.Second
	// A failure pauses the feed for a time that doubles between these.
	firstPause, longestPause = 15 * time.Second, time.Hour
	// refusedPause is how long a request is left after the service has refused it.
	refusedPause = 6 * time.Hour
)

// Network is the feed's view of the daemon.
type Network interface {
	// Places returns the stations to feed, and what is stored of every fed one, by
	// key. It is not ready unless this worker is the one to fetch, and has caught up.
	Places() (places []weather.Place, covers map[string]weather.Cover, ready bool)
	// Deliver stores a [weather.Delivery] for a station, named by its id or its key.
	Deliver(ctx context.Context, station string, payload []byte) error
}

// Feed keeps a network's places supplied with weather, one request at a time.
type Feed struct {
	cfg     config.OpenMeteo
	network Network
	client  *client
	log     zerolog.Logger

	budget *rate.Limiter
	// last is the latest delivery. The next request waits until it has been read back.
	last receipt
	// notBefore holds the time until which a request that failed is left.
	notBefore map[attempt]time.Time
	pause     time.Duration
}

type receipt struct {
	station string
	cover   weather.Cover
	// until is when it is taken for lost.
	until time.Time
}

// An attempt names a station's requests to one of the two addresses.
type attempt struct{ station, address string }

// New returns a feed. The key is empty for the free service.
func New(cfg config.OpenMeteo, key string, network Network, log zerolog.Logger) *Feed {
	perSecond := float64(cfg.CallsPerDay-burstCalls) / (24 * time.Hour).Seconds()
	return &Feed{
		cfg: cfg, network: network, client: newClient(key), log: log,
		budget:    rate.NewLimiter(rate.Limit(perSecond), burstCalls),
		notBefore: map[attempt]time.Time{},
	}
}

// Run feeds the network until ctx ends.
func (f *Feed) Run(ctx context.Context, now func() time.Time) {
	for ctx.Err() == nil {
		wait.For(ctx, f.step(ctx, now()))
	}
}

// step makes at most one request, and returns how long to wait before the next.
func (f *Feed) step(ctx context.Context, now time.Time) time.Duration {
	places, covers, ready := f.network.Places()
	if !ready {
		return idlePause
	}
	if covers[f.last.station] != f.last.cover && now.Before(f.last.until) {
		return idlePause / 100
	}
	if station, found := unwanted(places, covers); found {
		return f.deliver(ctx, station, weather.Delivery{Replaces: true}, now)
	}
	r, due := f.next(places, covers, now)
	if !due || !f.budget.AllowN(now, r.calls()) {
		return idlePause
	}
	delivery, err := f.client.fetch(ctx, r)
	if err != nil {
		return f.failed(ctx, r, err, now)
	}
	delivery.Cover, delivery.Replaces = r.cover, r.replaces
	return f.deliver(ctx, r.place.ID, delivery, now)
}

// unwanted returns a fed station that is no longer a place. Left as it is, it would
// go on being used, and grow stale.
func unwanted(places []weather.Place, covers map[string]weather.Cover) (station string, found bool) {
	wanted := make(map[string]bool, len(places))
	for _, place := range places {
		wanted[place.Station] = true
	}
	for station := range covers {
		if !wanted[station] {
			return station, true
		}
	}
	return "", false
}

// next returns the request for the stalest weather forecast that is due, or else
// for a history.
func (f *Feed) next(places []weather.Place, covers map[string]weather.Cover, now time.Time) (next request, due bool) {
	// With very many places, half of the calls are kept for histories.
	every := max(time.Duration(f.cfg.EveryHours)*time.Hour, 48*time.Hour/time.Duration(f.cfg.CallsPerDay)*time.Duration(len(places)))
	stalest := now.Add(-every).Unix()
	for _, place := range places {
		fetched := covers[place.Station].Fetched
		if hasMoved(place, covers[place.Station]) {
			fetched = 0
		}
		if fetched < stalest && !f.isLeft(place, f.cfg.ForecastURL, now) {
			stalest = fetched
			next, due = latestDays(f.cfg, place, covers[place.Station], now), true
		}
	}
	for _, place := range places {
		if !due && !f.isLeft(place, f.cfg.ArchiveURL, now) {
			next, due = history(f.cfg, place, covers[place.Station], now)
		}
	}
	return next, due
}

func (f *Feed) isLeft(place weather.Place, address string, now time.Time) bool {
	return now.Before(f.notBefore[attempt{place.Station, address}])
}

func (f *Feed) deliver(ctx context.Context, station string, delivery weather.Delivery, now time.Time) time.Duration {
	payload, err := json.Marshal(delivery)
	if err == nil {
		err = f.network.Deliver(ctx, station, payload)
	}
	if err != nil {
		return f.backOff(ctx, station, err, 0)
	}
	f.last = receipt{weather.Key(station), delivery.Cover, now.Add(time.Minute)}
	f.pause = 0
	return 0
}

// failed returns the pause after a request that brought nothing.
func (f *Feed) failed(ctx context.Context, r request, err error, now time.Time) time.Duration {
	answer, answered := errors.AsType[*statusError](err)
	if answered && answer.status == http.StatusTooManyRequests {
		return f.backOff(ctx, r.place.Station, err, limitPause(answer))
	}
	pause := f.backOff(ctx, r.place.Station, err, 0)
	left := pause
	if answered && answer.status == http.StatusBadRequest {
		left = refusedPause
	}
	// The others go first, so that one place's trouble holds up none of them.
	f.notBefore[attempt{r.place.Station, r.address}] = now.Add(left + idlePause)
	return pause
}

// limitPause returns how long to keep away once a limit is reached. The reason
// names the limit, as in "Hourly API request limit exceeded".
func limitPause(answer *statusError) time.Duration {
	pause := time.Minute
	if strings.Contains(answer.reason, "Hourly") {
		pause = time.Hour
	} else if strings.Contains(answer.reason, "Daily") {
		pause = 6 * time.Hour
	}
	return min(max(pause, answer.retryAfter), 24*time.Hour)
}

func (f *Feed) backOff(ctx context.Context, station string, err error, least time.Duration) time.Duration {
	f.pause = min(max(2*f.pause, firstPause), longestPause)
	pause := max(f.pause, least)
	if ctx.Err() == nil {
		f.log.Warn().Err(err).Str("station", station).Stringer("pause", pause).Msg("no weather came from Open-Meteo; forecasts go on without it")
	}
	return pause
}
