package client

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/network/changes"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/online"
)

// findSite returns the known id that a typed id or name stands for.
func findSite(known []string, typed string) string {
	id := ingest.SiteID(typed)
	if slices.Contains(known, typed) {
		return typed
	}
	if slices.Contains(known, id) {
		return id
	}
	for _, other := range known {
		if strings.EqualFold(other, id) {
			return other
		}
	}
	return id
}

// matchSites gives sites the ids and names that the network already has for them.
func (c *Client) matchSites(ctx context.Context, sites []sheet.Site, known []string) error {
	return changes.MatchSites(sites, known, func(id string) (string, error) {
		forecast, err := c.latestForecast(ctx, id)
		if errors.Is(err, broker.ErrNoForecast) {
			return "", nil
		}
		return forecast.Name, err
	})
}

func (c *Client) latestForecast(ctx context.Context, id string) (online.Forecast, error) {
	var forecast online.Forecast
	payload, err := c.broker.Latest(ctx, id)
	if err != nil {
		return forecast, err
	}
	err = json.Unmarshal(payload, &forecast)
	return forecast, err
}
