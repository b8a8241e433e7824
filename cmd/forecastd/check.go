package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/service/access"
	"github.com/forecastd/forecastd/internal/service/web"
)

func init() { commands = append(commands, checkCommand) }

func checkCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "check [FILE]",
		Short:   "Validate a config file",
		Long:    "Validate a config file together with the FORECASTD_* variables and the secrets it names. Each error comes with its line and a remedy.",
		Example: "  forecastd check /etc/forecastd/forecastd.toml",
		Args:    cobra.MaximumNArgs(1),
		RunE:    runCheck,
	}
}

func runCheck(cmd *cobra.Command, args []string) error {
	path := configPath(cmd)
	if len(args) == 1 {
		path = args[0]
	}
	s, err := loadSettingsWith(config.Load, cmd, path)
	if err != nil {
		return err
	}
	if err := access.Check(s.Config); err != nil {
		return err
	}
	if _, err := web.ReadOutline(s.Map); err != nil {
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s is valid: network %s, step %s, %s, time zone %s.\n",
		cmp.Or(path, "With no config file, the configuration"), s.Network, s.Step, plain.Count(s.Leads, "lead"), s.Timezone)
	return err
}
