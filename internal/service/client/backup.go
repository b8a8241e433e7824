package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/service/backup"
)

// Backup saves the network's counts at path, and prints how many there were. A
// path of "-" stands for out, and the line then goes to notices.
func (c *Client) Backup(ctx context.Context, path string, out, notices io.Writer) error {
	calendar, err := c.calendar(ctx)
	if err != nil {
		return err
	}
	var size backup.Size
	write := func(w io.Writer) error {
		held, err := c.sitesOfWorkers(ctx, notices)
		if err != nil {
			return err
		}
		size, err = backup.Write(ctx, w, c.broker, c.cfg.Network, calendar)
		if err == nil && size.Sites < held {
			return fmt.Errorf("the counts stream has %s, but the workers hold %d, so the backup would lack counts; "+
				"delete that stream while the daemon runs, which writes its own copy of the counts back", plain.Count(size.Sites, "site"), held)
		}
		return err
	}
	summary := out
	if path == "-" {
		summary = notices
		err = write(out)
	} else {
		err = writeWhole(path, write)
	}
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(summary, "Saved %s.\n", describeSize(size))
	return err
}

// sitesOfWorkers returns the number of sites that the workers hold. It fails if
// their stores may hold what the streams have lost, or the streams are set to lose more.
func (c *Client) sitesOfWorkers(ctx context.Context, notices io.Writer) (sites int, err error) {
	lost, err := c.broker.CheckRecord(ctx)
	if err != nil {
		return 0, fmt.Errorf("the backup would lack counts: %w", err)
	}
	workers, err := c.broker.Workers(ctx)
	if err != nil {
		return 0, err
	}
	if len(workers) == 0 && lost > 0 {
		_, err = fmt.Fprintf(notices, "warning: the streams have lost %d messages, and no worker answers to say whether they were written back\n", lost)
	}
	for _, worker := range workers {
		if worker.WrittenBack < lost {
			return 0, fmt.Errorf("the backup would lack counts: the streams have lost messages that the worker %s has yet to write back; "+
				"try again once `forecastd status` shows it ready", worker.Worker)
		}
		sites += worker.Sites
	}
	return sites, err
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
	err = errors.Join(write(file), file.Sync(), file.Close())
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	return nil
}

// Restore sends the counts of the backup at path, or on stdin for "-", and prints
// how many there were.
func (c *Client) Restore(ctx context.Context, path string, stdin io.Reader, out io.Writer) error {
	calendar, err := ingest.NewCalendar(c.cfg)
	if err != nil {
		return err
	}
	in := stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		in = file
	}
	if err := checkAhead(in, calendar); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	size, err := backup.Restore(ctx, in, c.broker.NewSender(), calendar)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "Restored %s.\n", describeSize(size))
	if err != nil || size.Facts == 0 {
		return err
	}
	return c.warnOfRevival(ctx, out)
}

// checkAhead checks a backup that can be read twice, so that a damaged file sends
// nothing. It leaves the reader where it was.
func checkAhead(in io.Reader, calendar ingest.Calendar) error {
	file, ok := in.(io.Seeker)
	if !ok {
		return nil
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil //nolint:nilerr // A pipe is a file that cannot seek.
	}
	if err := backup.Check(in, calendar); err != nil {
		return err
	}
	_, err = file.Seek(start, io.SeekStart)
	return err
}

func describeSize(size backup.Size) string {
	text := plain.Count(size.Records, "record") + " of " + plain.Count(size.Sites, "site")
	if size.Facts > 0 {
		text += ", and " + plain.Count(size.Facts, "other message") + " (descriptions, renames, weather and the like)"
	}
	return text
}
