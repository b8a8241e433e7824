package client

import (
	"context"
	"encoding/json"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/directory"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/online"
)

// directory lists the sites of a network whose daemon has the given settings.
func (c *Client) directory(ctx context.Context, cfg config.Config) (*directory.Directory, error) {
	rules, err := ledger.NewRules(cfg)
	if err != nil {
		return nil, err
	}
	known, err := c.broker.Registry(ctx)
	if err != nil {
		return nil, err
	}
	return directory.Open(ctx, c.broker, rules, known)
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
