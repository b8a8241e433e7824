// Package client does the work of the commands that talk to a running daemon.
// Each has a file: publish, retire, status, watch, and backup with restore.
package client

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/syserr"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/natsd"
)

// Client is a command's connection to a network.
type Client struct {
	cfg    config.Config
	conn   *nats.Conn
	broker *broker.Broker
}

// Connect reaches the network's NATS.
func Connect(cfg config.Config) (*Client, error) {
	// Errors on a connection also fail the call that caused them, so the
	// library need not print them.
	return connect(cfg, nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))
}

func connect(cfg config.Config, options ...nats.Option) (*Client, error) {
	conn, err := natsd.Connect(cfg, options...)
	// A daemon started a moment ago, as in a script, is not yet listening.
	for wait := 50 * time.Millisecond; wait < time.Second && notListening(err); wait *= 2 {
		time.Sleep(wait)
		conn, err = natsd.Connect(cfg, options...)
	}
	if err != nil {
		return nil, err
	}
	b, err := broker.NewInDomain(conn, cfg.Network, cfg.NATSDomain)
	if err != nil {
		conn.Close()
		return nil, err
	}
	return &Client{cfg: cfg, conn: conn, broker: b}, nil
}

func notListening(err error) bool {
	return errors.Is(err, nats.ErrNoServers) || syserr.ConnectionRefused.Of(err)
}

// Close ends the connection.
func (c *Client) Close() { c.conn.Close() }

// daemonSettings returns the client's settings with the step, time zone and leads
// of a running worker, and whether one answered.
func (c *Client) daemonSettings(ctx context.Context) (cfg config.Config, running bool, err error) {
	cfg = c.cfg
	workers, err := c.broker.Workers(ctx)
	if err != nil || len(workers) == 0 {
		return cfg, false, err
	}
	cfg.Timezone = workers[0].Timezone
	cfg.Leads = workers[0].Leads
	err = cfg.Step.UnmarshalText([]byte(workers[0].Step))
	return cfg, true, err
}

// calendar returns the running daemon's calendar, or else that of the settings.
func (c *Client) calendar(ctx context.Context) (ingest.Calendar, error) {
	cfg, _, err := c.daemonSettings(ctx)
	if err != nil {
		return ingest.Calendar{}, err
	}
	return ingest.NewCalendar(cfg)
}
