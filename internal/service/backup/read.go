package backup

import (
	"bufio"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

var errNotBackup = errors.New("this is not a file that `forecastd backup` wrote; to send a sheet, use `forecastd publish`")

// Check reads a backup through and returns its first fault.
func Check(r io.Reader, cal ingest.Calendar) error {
	return readItems(r, cal, func(string, ledger.Item, int) error { return nil })
}

func readItems(r io.Reader, cal ingest.Calendar, visit func(site string, item ledger.Item, lineBytes int) error) error {
	unzipped, err := gzip.NewReader(r)
	if err != nil {
		return errNotBackup
	}
	lines := bufio.NewScanner(unzipped)
	lines.Buffer(nil, limits.MessageBytes)
	if err := checkHeader(lines); err != nil {
		return err
	}
	// After an error the scanner still hands out what it has, which may be half a line.
	for number := 2; lines.Scan() && lines.Err() == nil; number++ {
		site, item, err := ledger.DecodeItem(lines.Bytes(), cal)
		if err == nil {
			err = ingest.CheckSiteID(site)
		}
		if err != nil {
			return fmt.Errorf("the backup is damaged at line %d: %w", number, err)
		}
		if err := visit(site, item, len(lines.Bytes())); err != nil {
			return err
		}
	}
	if err := lines.Err(); err != nil {
		return fmt.Errorf("the backup is damaged or cut short: %w", err)
	}
	return nil
}

// checkHeader reads the first line. It leaves a failure to read in lines.Err.
func checkHeader(lines *bufio.Scanner) error {
	var head header
	if lines.Scan() {
		if err := json.Unmarshal(lines.Bytes(), &head); err != nil {
			return errNotBackup
		}
	}
	switch {
	case head.Format == 0 && lines.Err() == nil:
		return errNotBackup
	case head.Format > format:
		return fmt.Errorf("the backup has format %d, from a newer forecastd; restore it with that version", head.Format)
	default:
		return nil
	}
}
