package openmeteo

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/forecastd/forecastd/internal/network/weather"
)

const (
	variables      = "temperature_2m_max,temperature_2m_min,precipitation_sum"
	requestTimeout = 2 * time.Minute
	// answerBytes is ten times the size of the longest history.
	answerBytes = 4 << 20
)

// client asks the service. No error of its holds the key or the address.
type client struct {
	http *http.Client
	key  string
}

func newClient(key string) *client {
	// A redirect could take the key to another host.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &client{http: &http.Client{Timeout: requestTimeout, CheckRedirect: stay}, key: key}
}

// statusError is an answer other than 200.
type statusError struct {
	status     int
	reason     string
	retryAfter time.Duration
}

func (e *statusError) Error() string {
	return fmt.Sprintf("the service answered %d %s: %.200q", e.status, http.StatusText(e.status), e.reason)
}

// fetch returns the days that the service has for a request.
func (c *client) fetch(ctx context.Context, r request) (weather.Delivery, error) {
	address, err := url.Parse(r.address)
	if err != nil {
		return weather.Delivery{}, c.withoutKey(err)
	}
	query := address.Query()
	query.Set("latitude", strconv.FormatFloat(r.place.Latitude, 'f', 4, 64))
	query.Set("longitude", strconv.FormatFloat(r.place.Longitude, 'f', 4, 64))
	query.Set("daily", variables)
	query.Set("timezone", "auto") // A day's extremes are those of the place's own day.
	for name, value := range r.span {
		query.Set(name, value)
	}
	if c.key != "" {
		query.Set("apikey", c.key)
	}
	address.RawQuery = query.Encode()
	body, err := c.get(ctx, address.String())
	if err != nil {
		return weather.Delivery{}, err
	}
	delivery, err := c.decode(body)
	if err != nil {
		return delivery, c.withoutKey(err)
	}
	// The place's date may be a day from that in UTC.
	if last := delivery.First + weather.Date(len(delivery.Min)) - 1; delivery.First < r.first-1 || last > r.last+1 {
		return delivery, fmt.Errorf("the answer runs from %s to %s, not from %s to %s", delivery.First, last, r.first, r.last)
	}
	return delivery, nil
}

func (c *client) get(ctx context.Context, address string) ([]byte, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, c.withoutKey(err)
	}
	req.Header.Set("User-Agent", "forecastd")
	answer, err := c.http.Do(req)
	if err != nil {
		return nil, c.withoutKey(err)
	}
	defer answer.Body.Close()
	body, err := io.ReadAll(io.LimitReader(answer.Body, answerBytes))
	if err != nil {
		return nil, fmt.Errorf("the answer broke off: %w", c.withoutKey(err))
	}
	if answer.StatusCode == http.StatusOK {
		return body, nil
	}
	refusal := struct{ Reason string }{string(body)}
	_ = json.Unmarshal(body, &refusal) // A proxy's page is its own reason.
	seconds, _ := strconv.Atoi(answer.Header.Get("Retry-After"))
	return nil, &statusError{answer.StatusCode, c.hideKey(refusal.Reason), time.Duration(seconds) * time.Second}
}

func (c *client) withoutKey(err error) error {
	if quoting, ok := errors.AsType[*url.Error](err); ok {
		err = quoting.Err
	}
	return errors.New(c.hideKey(err.Error()))
}

func (c *client) hideKey(text string) string {
	if c.key == "" {
		return text
	}
	return strings.NewReplacer(c.key, "[hidden]", url.QueryEscape(c.key), "[hidden]").Replace(text)
}

// answer is the service's JSON for one place.
type answer struct {
	Units map[string]string `json:"daily_units"`
	Daily struct {
		Time []weather.Date `json:"time"`
		Min  []*float64     `json:"temperature_2m_min"`
		Max  []*float64     `json:"temperature_2m_max"`
		Rain []*float64     `json:"precipitation_sum"`
	} `json:"daily"`
}

// decode takes an answer whole or not at all.
func (c *client) decode(body []byte) (weather.Delivery, error) {
	if !json.Valid(body) {
		// The service has sent its status by the time it fails, and ends with the cause.
		text := c.hideKey(string(body))
		return weather.Delivery{}, fmt.Errorf("the answer is not JSON, and ends %q", text[max(len(text)-120, 0):])
	}
	if !bytes.HasPrefix(bytes.TrimSpace(body), []byte("[")) {
		body = fmt.Appendf(nil, "[%s]", body)
	}
	var places []answer
	if err := json.Unmarshal(body, &places); err != nil {
		return weather.Delivery{}, fmt.Errorf("the answer is not of the expected form: %w", err)
	}
	if len(places) != 1 {
		return weather.Delivery{}, fmt.Errorf("the answer is for %d places, not one", len(places))
	}
	if err := places[0].check(); err != nil {
		return weather.Delivery{}, err
	}
	daily := places[0].Daily
	return weather.Delivery{First: daily.Time[0], Min: daily.Min, Max: daily.Max, Rain: daily.Rain}, nil
}

func (a *answer) check() error {
	days := len(a.Daily.Time)
	if days == 0 || len(a.Daily.Min) != days || len(a.Daily.Max) != days || len(a.Daily.Rain) != days {
		return errors.New("the answer lacks its days, or has lists of different lengths")
	}
	for i, date := range a.Daily.Time {
		if date != a.Daily.Time[0]+weather.Date(i) {
			return fmt.Errorf("the answer's days do not follow one another at %s", date)
		}
	}
	units := [3]string{a.Units["temperature_2m_min"], a.Units["temperature_2m_max"], a.Units["precipitation_sum"]}
	if units != [3]string{"°C", "°C", "mm"} {
		return fmt.Errorf("the answer is in %.20q, not °C and mm", units)
	}
	return nil
}
