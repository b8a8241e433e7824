// Package backup copies a network's counts to a file and back.
//
// A backup is gzipped JSON Lines: a header, and then every usable record and
// retirement in the order stored, each with its site and the time it was stored.
package backup

import (
	"bufio"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/service/broker"
)

const format = 1

type header struct {
	Format  int       `json:"forecastd_backup"`
	Network string    `json:"network"`
	Made    time.Time `json:"made"`
}

// Size says how much was copied.
type Size struct{ Sites, Records int }

// Write copies all that the counts stream holds now.
func Write(ctx context.Context, w io.Writer, b *broker.Broker, network string, cal ingest.Calendar) (Size, error) {
	zipped := gzip.NewWriter(w)
	if err := json.NewEncoder(zipped).Encode(header{format, network, time.Now().UTC().Truncate(time.Second)}); err != nil {
		return Size{}, err
	}
	// Restoring goes by stamps, so they must not run backward as a clock may have.
	latest := map[string]int64{}
	var records int
	err := b.ScanCounts(ctx, cal, "", func(in *broker.Input) error {
		if in.Unreadable > 0 {
			return fmt.Errorf("the server cannot read message %d of the counts stream, so the backup would lack counts; check its disk, "+
				"then delete that stream while the daemon runs, which writes its own copy of the counts back", in.Sequence-1)
		}
		for _, item := range in.Items {
			if !item.Restored {
				item.Stamp = max(item.Stamp, latest[in.Site])
			}
			latest[in.Site] = max(item.Stamp, latest[in.Site])
			line, err := ledger.EncodeItem(in.Site, item)
			if err == nil {
				_, err = zipped.Write(append(line, '\n'))
			}
			if err != nil {
				return err
			}
			records++
		}
		return nil
	})
	if err != nil {
		return Size{}, err
	}
	return Size{len(latest), records}, zipped.Close()
}

// Check reads a backup through and returns its first fault.
func Check(r io.Reader, cal ingest.Calendar) error {
	return each(r, cal, func(string, ledger.Item, int) error { return nil })
}

// gatheredBytes is how much of a backup is sorted by site before it is sent.
const gatheredBytes = 8 << 20

// Restore sends a backup's counts. None replaces a value that was stored later,
// so restoring twice, or onto a network in use, is safe.
func Restore(ctx context.Context, r io.Reader, b *broker.Broker, cal ingest.Calendar) (Size, error) {
	var (
		sender         = b.NewSender()
		gathered       = map[string][]ledger.Item{}
		bytes, records int
	)
	flush := func(more bool) error {
		for _, site := range slices.Sorted(maps.Keys(gathered)) {
			if items := gathered[site]; len(items) > 0 || !more {
				if err := sender.Restore(ctx, site, items, more); err != nil {
					return err
				}
			}
			gathered[site] = nil
		}
		bytes = 0
		return nil
	}
	err := each(r, cal, func(site string, item ledger.Item, size int) error {
		gathered[site] = append(gathered[site], item)
		records++
		if bytes += size; bytes < gatheredBytes {
			return nil
		}
		return flush(true)
	})
	if err == nil {
		err = flush(false)
	}
	if err == nil {
		err = sender.Wait(ctx)
	}
	return Size{len(gathered), records}, err
}

func each(r io.Reader, cal ingest.Calendar, visit func(site string, item ledger.Item, size int) error) error {
	notBackup := errors.New("this is not a file that `forecastd backup` wrote; to send a sheet, use `forecastd publish`")
	unzipped, err := gzip.NewReader(r)
	if err != nil {
		return notBackup
	}
	lines := bufio.NewScanner(unzipped)
	lines.Buffer(nil, limits.MessageBytes)
	var head header
	if lines.Scan() && json.Unmarshal(lines.Bytes(), &head) != nil || head.Format == 0 && lines.Err() == nil {
		return notBackup
	}
	if head.Format > format {
		return fmt.Errorf("the backup has format %d, from a newer forecastd; restore it with that version", head.Format)
	}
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
