package main

import (
	"errors"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/natsd"
)

func addConnectionFlags(cmd *cobra.Command, natsUsage string) {
	addSetting(cmd, "nats", "nats", "", natsUsage)
	addSetting(cmd, "network", "network", config.Default().Network, "the network's `NAME`, which prefixes its subjects")
}

// addClientFlags adds the flags of every command that talks to a daemon.
func addClientFlags(cmd *cobra.Command) {
	addConnectionFlags(cmd, "the daemon's NATS `URL` (default: the listen setting, 127.0.0.1:4222)")
}

// client is a command's connection to a network.
type client struct {
	*settings
	*broker.Broker
	conn *nats.Conn
}

// connect loads the settings and reaches the network's NATS.
func connect(cmd *cobra.Command, options ...nats.Option) (*client, error) {
	s, err := loadSettings(cmd)
	if err != nil {
		return nil, err
	}
	// Errors on a connection also fail the call that caused them.
	options = append([]nats.Option{nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})}, options...)
	conn, err := natsd.Connect(s.Config, options...)
	// A daemon started a moment ago, as in a script, is not yet listening.
	for wait := 50 * time.Millisecond; wait < time.Second && notListening(err); wait *= 2 {
		time.Sleep(wait)
		conn, err = natsd.Connect(s.Config, options...)
	}
	if err != nil {
		return nil, err
	}
	b, err := broker.New(conn, s.Network)
	if err != nil {
		conn.Close()
		return nil, err
	}
	return &client{s, b, conn}, nil
}

func notListening(err error) bool {
	return errors.Is(err, nats.ErrNoServers) || errors.Is(err, syscall.ECONNREFUSED)
}

// adoptDaemonSettings takes the step, time zone and leads from a running worker,
// and reports whether one answered.
func (c *client) adoptDaemonSettings(cmd *cobra.Command) (bool, error) {
	workers, err := c.Workers(cmd.Context())
	if err != nil || len(workers) == 0 {
		return false, err
	}
	c.Timezone, c.Leads = workers[0].Timezone, workers[0].Leads
	return true, c.Step.UnmarshalText([]byte(workers[0].Step))
}

// calendar returns the running daemon's calendar, or else that of the settings.
func (c *client) calendar(cmd *cobra.Command) (ingest.Calendar, error) {
	if _, err := c.adoptDaemonSettings(cmd); err != nil {
		return ingest.Calendar{}, err
	}
	return ingest.NewCalendar(c.Config)
}
