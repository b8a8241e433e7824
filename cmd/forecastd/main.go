// Command forecastd forecasts insect and pest trap counts.
//
// This package holds flags, help and wiring only. What a command does is under
// internal/study if it reads a file, and internal/service if it runs or asks a daemon.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/base/usage"
)

func main() { os.Exit(execute()) }

// commands holds each subcommand's constructor. A command's file adds its own.
var commands []func() *cobra.Command

// execute runs the command line, and returns the exit status.
func execute() int {
	root := &cobra.Command{
		Use:   "forecastd",
		Short: "Forecasts and early warnings for insect and pest trap networks",
		Example: `  forecastd demo                  watch a simulated orchard network
  forecastd forecast counts.csv   forecast a sheet, with no daemon
  forecastd run                   start the daemon
  forecastd publish counts.csv    send it a sheet`,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.PersistentFlags().String("config", "", "read settings from this TOML `FILE`")
	// cobra checks commands, flags and arguments before this hook, so any
	// error that comes earlier is one of usage.
	understood := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		understood = err == nil
		return err
	}
	for _, command := range commands {
		root.AddCommand(command())
	}

	cmd, err := root.ExecuteC()
	if err == nil {
		return 0
	}
	for line := range strings.SplitSeq("forecastd: "+strings.TrimSpace(err.Error()), "\n") {
		plain.Tell(os.Stderr, "%s", strings.ReplaceAll(line, "\t", "  "))
	}
	if usage.Is(err) || !understood {
		fmt.Fprintf(os.Stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
		return 2
	}
	return 1
}

// untilSignal returns a context that ends on SIGINT or SIGTERM, for commands
// that stop cleanly. A second signal ends the process at once.
func untilSignal(cmd *cobra.Command) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
