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
	write := func(w io.Writer) (err error) {
		size, err = backup.Write(ctx, w, c.broker, c.cfg.Network, calendar)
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
	return err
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
