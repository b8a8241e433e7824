package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/internal/service/notify"
)

func init() { commands = append(commands, testMessageCommand) }

func testMessageCommand() *cobra.Command {
	var to []string
	cmd := &cobra.Command{
		Use:   "test-message RECEIVER",
		Short: "Send a receiver a test message",
		Long: `Send a test message to the receiver that the config file calls [notify.RECEIVER],
and say how it answered. It needs no daemon.`,
		Example: `  forecastd test-message growers --config forecastd.toml --to me@example.org`,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			done, err := notify.SendTest(cmd.Context(), s.Config, args[0], to)
			if err == nil {
				_, err = fmt.Fprintln(cmd.OutOrStdout(), done)
			}
			return err
		},
	}
	cmd.Flags().StringArrayVar(&to, "to", nil, "mail this `ADDRESS` in place of the receiver's own; may be repeated")
	return cmd
}
