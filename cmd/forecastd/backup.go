package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/internal/service/backup"
)

func init() { commands = append(commands, backupCommand) }

func backupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Save all of a running network's counts",
		Long: `Save all of a network's counts, with their corrections, while the daemon runs.

Forecasts and alerts follow from the counts and the settings, so keep the config
file beside it. FILE is gzipped JSON Lines, and appears only once it is whole;
- writes to standard output.`,
		Example: `  forecastd backup traps-2026-06-01.jsonl.gz`,
		Args:    cobra.ExactArgs(1),
		RunE:    runBackup,
	}
	addClientFlags(cmd)
	return cmd
}

func runBackup(cmd *cobra.Command, args []string) error {
	ctx, stop := untilSignal(cmd)
	defer stop()
	c, err := connect(cmd)
	if err != nil {
		return err
	}
	defer c.conn.Close()
	cal, err := c.calendar(cmd)
	if err != nil {
		return err
	}
	var size backup.Size
	write := func(w io.Writer) (err error) {
		size, err = backup.Write(ctx, w, c.Broker, c.Network, cal)
		return err
	}
	report := cmd.OutOrStdout()
	if args[0] == "-" {
		report, err = cmd.ErrOrStderr(), write(cmd.OutOrStdout())
	} else {
		err = writeWhole(args[0], write)
	}
	if err == nil {
		_, err = fmt.Fprintf(report, "Saved %s of %s.\n", counted(size.Records, "record"), counted(size.Sites, "site"))
	}
	return err
}

// writeWhole replaces a file only once its new content is complete and on disk.
func writeWhole(path string, write func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a plain file; name one, or - for standard output", path)
	}
	file, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err != nil {
		return err
	}
	if err = errors.Join(write(file), file.Sync(), file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	return nil
}
