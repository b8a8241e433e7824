package backup

import (
	"compress/gzip"
	"context"
	"encoding/json"
	"io"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

// Source is where a network's counts are kept.
type Source interface {
	// EachItem visits every item stored so far, in the order stored. It fails
	// rather than pass over one that cannot be read.
	EachItem(ctx context.Context, cal ingest.Calendar, visit func(site string, item ledger.Item) error) error
	// EachFact does the same for the messages of a kind of fact, or of all kinds for "".
	EachFact(ctx context.Context, kind string, visit func(facts.Message) error) error
}

// Write copies all that the source holds now.
func Write(ctx context.Context, w io.Writer, source Source, network string, cal ingest.Calendar) (Size, error) {
	zipped := gzip.NewWriter(w)
	head := header{Format: format, Network: network, Made: time.Now().UTC().Truncate(time.Second)}
	if err := json.NewEncoder(zipped).Encode(head); err != nil {
		return Size{}, err
	}
	var size Size
	err := source.EachFact(ctx, "", func(m facts.Message) error {
		size.Facts++
		return writeFact(zipped, m)
	})
	if err != nil {
		return Size{}, err
	}
	// Restoring goes by stamps, so a site's must not run backward as a clock may have.
	latestStamp := map[string]int64{}
	err = source.EachItem(ctx, cal, func(site string, item ledger.Item) error {
		if !item.Restored {
			item.Stamp = max(item.Stamp, latestStamp[site])
		}
		latestStamp[site] = max(item.Stamp, latestStamp[site])
		line, err := ledger.EncodeItem(site, item)
		if err != nil {
			return err
		}
		size.Records++
		_, err = zipped.Write(append(line, '\n'))
		return err
	})
	if err != nil {
		return Size{}, err
	}
	size.Sites = len(latestStamp)
	return size, zipped.Close()
}
