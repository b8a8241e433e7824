package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/service/backup"
)

func init() { commands = append(commands, restoreCommand) }

func restoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Send a backup's counts to a running daemon",
		Long: `Send a backup's counts to a running daemon, which may be new and empty.

A restored count never replaces one that was stored later, so it is safe to
restore twice, or while new counts arrive. FILE may be -.`,
		Example: `  forecastd restore traps-2026-06-01.jsonl.gz`,
		Args:    cobra.ExactArgs(1),
		RunE:    restore,
	}
	addClientFlags(cmd)
	return cmd
}

func restore(cmd *cobra.Command, args []string) error {
	c, err := connect(cmd)
	if err != nil {
		return err
	}
	defer c.conn.Close()
	cal, err := ingest.NewCalendar(c.Config)
	if err != nil {
		return err
	}
	in := cmd.InOrStdin()
	if args[0] != "-" {
		file, err := os.Open(args[0])
		if err != nil {
			return err
		}
		defer file.Close()
		in = file
	}
	// What can be read twice is checked first, so that a damaged file sends nothing.
	if file, ok := in.(io.Seeker); ok {
		if start, err := file.Seek(0, io.SeekCurrent); err == nil {
			if err := backup.Check(in, cal); err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			if _, err := file.Seek(start, io.SeekStart); err != nil {
				return err
			}
		}
	}
	size, err := backup.Restore(cmd.Context(), in, c.NewSender(), cal)
	if err == nil {
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "Restored %s of %s.\n", counted(size.Records, "record"), counted(size.Sites, "site"))
	}
	return err
}
