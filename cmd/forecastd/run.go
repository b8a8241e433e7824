package main

import (
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"
	"github.com/spf13/cobra"
	"golang.org/x/time/rate"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/daemon"
	"github.com/forecastd/forecastd/internal/service/logging"
)

func init() { commands = append(commands, runCommand) }

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Run the daemon: counts in, forecasts and alerts out",
		Long: `Run the daemon until SIGTERM or Ctrl-C. It needs no config file.

It starts a NATS server of its own, unless --nats names yours. Several daemons
on one NATS, each with its own --data, share the sites between them.`,
		Example: `  forecastd run
  forecastd run --data /srv/traps --step 2w --threshold "Cydia pomonella=5"
  forecastd run --nats nats://a:4222,nats://b:4222,nats://c:4222 --replicas 3`,
		Args: cobra.NoArgs,
		RunE: runDaemon,
	}
	defaults := config.Default()
	addSetting(cmd, "data", "data", defaults.Data, "keep counts and state in this `DIR`")
	addSetting(cmd, "listen", "listen", defaults.Listen, "the embedded NATS server's `ADDRESS`")
	addSetting(cmd, "http", "http", defaults.HTTP, "the `ADDRESS` of the page, the API, the probes and the metrics")
	addSetting(cmd, "private-http", "private_http", "", "also serve sites' private pages, and nothing else, at this `ADDRESS`")
	addSetting(cmd, "public-url", "public_url", "", "begin the links that are handed out with this `URL`")
	addSetting(cmd, "mqtt", "mqtt", "", "also take counts over MQTT at this `ADDRESS`")
	addSetting(cmd, "replicas", "replicas", "1", "with --nats, keep `N` copies of each stream")
	addConnectionFlags(cmd, "use the NATS at these `URLS`, separated by commas, and embed none")
	addModelFlags(cmd)
	return cmd
}

func runDaemon(cmd *cobra.Command, _ []string) error {
	s, err := loadSettings(cmd)
	if err != nil {
		return err
	}
	ctx, stop := untilSignal(cmd)
	defer stop()
	go limitMemory(ctx)
	logger := logging.New(cmd.ErrOrStderr(), s.Log)
	d, err := daemon.Start(ctx, daemon.Options{Config: s.Config, Logger: logger, Version: releaseVersion(), Pulse: watchdog()})
	if err != nil {
		return err
	}
	started := logger.Info().Str("network", s.Network).Stringer("step", s.Step)
	if url := d.MQTTURL(); url != "" {
		started.Str("mqtt", url)
	}
	if url := d.PrivateURL(); url != "" {
		started.Str("private_pages", url)
	}
	started.Str("nats", d.NATSURL()).Str("page", d.PageURL())
	started.Str("data", s.Data).Str("version", releaseVersion()).Msg("started")

	tellSystemd(systemd.SdNotifyReady)
	stopping := make(chan struct{})
	go func() {
		<-ctx.Done()
		tellSystemd(systemd.SdNotifyStopping)
		close(stopping)
	}()
	err = d.Wait()
	stop() // A daemon that failed by itself tells systemd too.
	<-stopping
	if err == nil {
		logger.Info().Msg("stopped")
	}
	return err
}

// watchdog returns the function that feeds systemd's watchdog, or nil if there is none.
func watchdog() func() {
	limit, err := systemd.SdWatchdogEnabled(false)
	if err != nil || limit == 0 {
		return nil
	}
	// The daemon pulses far more often than systemd needs to hear.
	throttle := rate.Sometimes{Interval: min(limit/4, 5*time.Second)}
	return func() { throttle.Do(func() { tellSystemd(systemd.SdNotifyWatchdog) }) }
}

func tellSystemd(state string) {
	_, _ = systemd.SdNotify(false, state) // systemd acts on its own if it hears nothing.
}
