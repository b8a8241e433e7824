package main

import (
	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/client"
)

func addConnectionFlags(cmd *cobra.Command, natsHelp string) {
	addSetting(cmd, "nats", "nats", "", natsHelp)
	addSetting(cmd, "network", "network", config.Default().Network, "the network's `NAME`, which prefixes its subjects")
}

// addClientFlags adds the flags of every command that talks to a daemon.
func addClientFlags(cmd *cobra.Command) {
	addConnectionFlags(cmd, "the daemon's NATS `URL` (default: the listen setting, 127.0.0.1:4222)")
}

// connect loads the settings and reaches the network's NATS.
func connect(cmd *cobra.Command) (*client.Client, error) {
	s, err := loadSettings(cmd)
	if err != nil {
		return nil, err
	}
	return client.Connect(s.Config)
}
