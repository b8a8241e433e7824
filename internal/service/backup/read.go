package backup

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

var errNotBackup = errors.New("this is not a file that `forecastd backup` wrote; to send a sheet, use `forecastd publish`")

// Check reads a backup through and returns its first fault.
func Check(r io.Reader, cal ingest.Calendar) error {
	return read(r, cal, visitor{
		fact: func(facts.Message) error { return nil },
		item: func(string, ledger.Item, int) error { return nil },
	})
}

// A visitor takes the lines of a backup.
type visitor struct {
	fact func(facts.Message) error
	item func(site string, item ledger.Item, lineBytes int) error
}

func (v visitor) visit(line []byte, number int, cal ingest.Calendar) error {
	const damaged = "the backup is damaged at line %d: %w"
	if isFact(line) {
		m, err := decodeFact(line)
		if err != nil {
			return fmt.Errorf(damaged, number, err)
		}
		return v.fact(m)
	}
	site, item, err := ledger.DecodeItem(line, cal)
	if err = cmp.Or(err, ingest.CheckSiteID(site)); err != nil {
		return fmt.Errorf(damaged, number, err)
	}
	return v.item(site, item, len(line))
}

func read(r io.Reader, cal ingest.Calendar, v visitor) error {
	unzipped, err := gzip.NewReader(r)
	if err != nil {
		return errNotBackup
	}
	lines := bufio.NewScanner(unzipped)
	lines.Buffer(nil, 2*limits.MessageBytes)
	if err := checkHeader(lines); err != nil {
		return err
	}
	// After an error the scanner still hands out what it has, which may be half a line.
	for number := 2; lines.Scan() && lines.Err() == nil; number++ {
		if err := v.visit(lines.Bytes(), number, cal); err != nil {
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
