// Package demo runs a daemon on a simulated orchard network, feeds it as any
// client would, and prints what it publishes.
package demo

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/usage"
	"github.com/forecastd/forecastd/internal/service/daemon"
	"github.com/forecastd/forecastd/internal/service/logging"
)

// Options says how the demo is shown.
type Options struct {
	// Listen and HTTP are the addresses of NATS and the page. Nil is a free port.
	Listen, HTTP *string
	// Pace is how long a simulated week takes.
	Pace time.Duration
	// Exit ends the demo after the last week. Otherwise it goes on serving the page.
	Exit     bool
	Version  string
	Out, Log io.Writer
}

// Run shows the demo with the model of the given settings. It is no error for ctx
// to end it, and it leaves no files.
func Run(ctx context.Context, given config.Config, opt Options) (err error) {
	dir, err := os.MkdirTemp("", "forecastd-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	cfg := settings(given, dir, opt)
	if err := cfg.Validate(); err != nil {
		return usage.Mark(err)
	}

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var daemonClock clock
	d, err := daemon.Start(ctx, daemon.Options{Now: daemonClock.now, Config: cfg, Logger: logging.New(opt.Log, cfg.Log), Version: opt.Version})
	if err != nil {
		return err
	}
	stopped := make(chan error, 1)
	go func() {
		stopped <- d.Wait()
		cancel()
	}()

	cfg.NATS = d.NATSURL()
	err = play(ctx, cfg, d.PageURL(), &daemonClock, opt)
	if ctx.Err() != nil {
		err = nil // The user stopped the show, or the daemon did and says why.
	}
	cancel()
	return errors.Join(err, <-stopped)
}

// settings takes only the model from the user's settings, so that a demo never
// touches a real network's data, servers or receivers.
func settings(given config.Config, dir string, opt Options) config.Config {
	cfg := config.Default()
	cfg.Step = given.Step
	cfg.Leads = given.Leads
	cfg.Levels = given.Levels
	cfg.Model = given.Model
	cfg.Alerts = given.Alerts
	// The live years' traps go out late on purpose.
	cfg.Alerts.Silent.Enabled = false
	cfg.Pests = pests()
	cfg.Thresholds, cfg.ThresholdRules = given.Thresholds, given.ThresholdRules
	if len(cfg.AllThresholds()) == 0 {
		cfg.ThresholdRules = thresholds()
	}

	freePort := "127.0.0.1:0"
	cfg.Listen = *cmp.Or(opt.Listen, &freePort)
	cfg.HTTP = *cmp.Or(opt.HTTP, &freePort)
	cfg.Data = dir
	cfg.Log.Level = "warn"
	return cfg
}
