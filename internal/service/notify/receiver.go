package notify

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/wait"
	"github.com/forecastd/forecastd/internal/base/weekly"
	"github.com/forecastd/forecastd/internal/network/bulletin"
	"github.com/forecastd/forecastd/internal/service/access"
)

// The types of receiver that are not sent the alert message itself.
const (
	slack        = "slack"
	alertmanager = "alertmanager"
	email        = "email"
)

// maxRetryAfter keeps one wrong header from silencing a receiver for good.
const maxRetryAfter = 24 * time.Hour

type receiver struct {
	config.Receiver
	delays
	name, network string
	// page begins links to the daemon's page, or is empty.
	page       string
	sites      Network
	notes      Notes
	endpoint   access.Endpoint
	client     *http.Client
	clock      remoteClock
	recipients []recipient
	// schedule is when the bulletin is due, on the clocks of zone.
	schedule weekly.Time
	zone     *time.Location

	log                   zerolog.Logger
	sent, failed, refused prometheus.Counter
}

func newReceiver(name string, o Options, timing delays) (*receiver, error) {
	settings := o.Config.Notify[name]
	endpoint, err := access.NewEndpoint(name, settings)
	if err != nil {
		return nil, err
	}
	if settings.Type == alertmanager && !strings.HasSuffix(endpoint.URL.Path, alertmanagerPath) {
		endpoint.URL = endpoint.URL.JoinPath(alertmanagerPath)
	}
	recipients, err := parseRecipients(settings.To)
	if err != nil {
		return nil, err
	}
	var schedule weekly.Time
	if settings.Bulletin != "" {
		if schedule, err = weekly.Parse(settings.Bulletin); err != nil {
			return nil, err
		}
	}
	calendar, err := ingest.NewCalendar(o.Config)
	if err != nil {
		return nil, err
	}
	return &receiver{
		recipients: recipients,
		schedule:   schedule,
		zone:       calendar.Resolve(ingest.Instant(time.Now())).Location(),
		Receiver:   settings,
		delays:     timing,
		name:       name,
		network:    o.Config.Network,
		page:       pageAddress(o.Config, settings),
		sites:      o.Network,
		notes:      o.Notes,
		endpoint:   endpoint,
		client: &http.Client{
			Timeout:   timing.request,
			Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: endpoint.TLS, IdleConnTimeout: 30 * time.Second},
			// Following a redirect turns the post into a GET, which would pass for success.
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
		log:     o.Logger.With().Str("receiver", name).Logger(),
		sent:    o.Metrics.Notifications.WithLabelValues(name, "sent"),
		failed:  o.Metrics.Notifications.WithLabelValues(name, "failed"),
		refused: o.Metrics.Notifications.WithLabelValues(name, "refused"),
	}, nil
}

// pageAddress returns where a receiver's readers find the daemon's page, or "". Where
// private pages have a listener of their own, public_url may lead to those alone.
func pageAddress(cfg config.Config, settings config.Receiver) string {
	address := settings.PageURL
	if address == "" && cfg.PrivateHTTP == "" {
		address = cfg.PublicURL
	}
	return strings.TrimRight(address, "/")
}

// siteLink returns the address of a site's page, or "".
func (r *receiver) siteLink(site string) string {
	if r.page == "" {
		return ""
	}
	// This also escapes the @ and & that a chat service would act on. An id has no space.
	return r.page + "/sites/" + url.QueryEscape(site)
}

// wants reports whether an alert is for this receiver. A stale one is for none.
func (r *receiver) wants(a alerts.Alert) bool {
	ofKind := len(r.Kinds) == 0 || slices.Contains(r.Kinds, a.Kind)
	if a.Stale || !ofKind {
		return false
	}
	known := r.sites.Registry()
	holds := func(site string) bool { return r.scope().Holds(known, site, site) }
	if holds(a.Site) {
		return true
	}
	// Whoever heard of an alert through a rename must hear of its end when that is undone.
	period, err := time.Parse(time.DateOnly, a.Period)
	return a.State == alerts.Resolved && err == nil && slices.ContainsFunc(known.PartedFrom(a.Site, period.UnixNano()), holds)
}

func (r *receiver) scope() bulletin.Scope { return bulletin.Scope{Regions: r.Regions, Sites: r.Sites} }

// awaitRegions keeps an alert from being dropped only because this worker has yet
// to read its site's description.
func (r *receiver) awaitRegions(ctx context.Context) error {
	if len(r.Regions) == 0 {
		return nil
	}
	return r.sites.CatchUp(ctx)
}

// warnOfEmptyRegions tells of a misspelt region, which would silently match nothing.
func (r *receiver) warnOfEmptyRegions(ctx context.Context) {
	for r.awaitRegions(ctx) != nil {
		if !wait.For(ctx, r.firstRetry) {
			return
		}
	}
	for _, region := range r.Regions {
		if len(r.sites.Registry().InRegion(region)) == 0 {
			r.log.Warn().Str("region", region).Msg("no site is in this region of the receiver's, so far")
		}
	}
}

// retryFor is the age at which what keeps failing is given up.
func (r *receiver) retryFor() time.Duration {
	return time.Duration(cmp.Or(r.RetryHours, 24)) * time.Hour
}

// A failure is a post that was not accepted.
type failure struct {
	// cause quotes neither the URL nor free text of the answer, which may repeat it.
	cause string
	// final says that the receiver objects to this very message.
	final      bool
	retryAfter time.Duration
}

// postAlert sends an alert, whose message is data, in the receiver's form.
func (r *receiver) postAlert(ctx context.Context, a alerts.Alert, data []byte, key string) *failure {
	switch r.Type {
	case slack:
		return r.postJSON(ctx, slackMessage{Text: slackText(r.network, r.sites.SiteName(ctx, a.Site), r.siteLink(a.Site), a)}, key)
	case alertmanager:
		return r.postToAlertmanager(ctx, withEndedTier(a), key)
	}
	return r.post(ctx, data, key)
}

func (r *receiver) postJSON(ctx context.Context, value any, key string) *failure {
	body, err := json.Marshal(value)
	if err != nil {
		return &failure{cause: err.Error(), final: true}
	}
	return r.post(ctx, body, key)
}

func (r *receiver) post(ctx context.Context, body []byte, key string) *failure {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, r.endpoint.URL.String(), bytes.NewReader(body))
	if err != nil {
		return unreachable(err)
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "forecastd")
	request.Header.Set("Forecastd-Network", r.network)
	if key != "" {
		request.Header.Set("Idempotency-Key", key)
	}
	if r.endpoint.Token != "" {
		request.Header.Set("Authorization", "Bearer "+r.endpoint.Token)
	}
	response, err := r.client.Do(request)
	if err != nil {
		return unreachable(err)
	}
	defer response.Body.Close()
	// Reading a short answer to its end lets the connection be used again.
	answer, _ := io.ReadAll(io.LimitReader(response.Body, 64<<10))
	r.clock.learn(response.Header)

	code := response.StatusCode
	if code/100 == 2 {
		return nil
	}
	refusal := &failure{
		cause:      fmt.Sprintf("HTTP %d %s", code, http.StatusText(code)),
		final:      code/100 == 4 && !slices.Contains(retriedStatuses, code),
		retryAfter: retryAfter(response.Header.Get("Retry-After"), time.Now()),
	}
	if r.Type == slack {
		refusal.readSlackAnswer(code, answer)
	}
	return refusal
}

// retriedStatuses are the client errors that are about the moment, the address or the
// credential. The next alert would fare no better, so this one waits.
var retriedStatuses = []int{
	http.StatusUnauthorized, http.StatusForbidden, http.StatusNotFound, http.StatusMethodNotAllowed,
	http.StatusProxyAuthRequired, http.StatusRequestTimeout, http.StatusTooEarly, http.StatusTooManyRequests,
}

func unreachable(err error) *failure {
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	return &failure{cause: err.Error()}
}

// retryAfter reads a Retry-After header, which is seconds or a date.
func retryAfter(header string, now time.Time) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 64); err == nil {
		return time.Duration(min(seconds, uint64(maxRetryAfter/time.Second))) * time.Second
	}
	if at, err := http.ParseTime(header); err == nil {
		return min(max(at.Sub(now), 0), maxRetryAfter)
	}
	return 0
}
