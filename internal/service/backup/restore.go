package backup

import (
	"context"
	"io"
	"maps"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

// Destination takes the items of a backup.
type Destination interface {
	// Restore sends some of a site's items. While more are to follow, the site's alerts wait.
	Restore(ctx context.Context, site string, items []ledger.Item, more bool) error
	// Fact sends a message about a fact.
	Fact(ctx context.Context, m facts.Message) error
	// Wait returns once all that was sent is stored.
	Wait(ctx context.Context) error
}

// gatheredBytes is how much of a backup is sorted by site before it is sent.
const gatheredBytes = 8 << 20

// Restore sends a backup's facts and counts. None replaces a value that was stored later,
// so restoring twice, or onto a network in use, is safe.
func Restore(ctx context.Context, r io.Reader, to Destination, cal ingest.Calendar) (Size, error) {
	var (
		// gathered keeps a key for every site met, since each must be told when no more follow.
		gathered = map[string][]ledger.Item{}
		bytes    int
		size     Size
	)
	flush := func(more bool) error {
		// The facts say whose the counts are and what to warn of, so they are stored first.
		if err := to.Wait(ctx); err != nil {
			return err
		}
		for _, site := range slices.Sorted(maps.Keys(gathered)) {
			if more && len(gathered[site]) == 0 {
				continue
			}
			if err := to.Restore(ctx, site, gathered[site], more); err != nil {
				return err
			}
			gathered[site] = nil
		}
		bytes = 0
		return nil
	}
	sendFact := func(m facts.Message) error {
		size.Facts++
		return to.Fact(ctx, m)
	}
	gather := func(site string, item ledger.Item, lineBytes int) error {
		gathered[site] = append(gathered[site], item)
		size.Records++
		bytes += lineBytes
		if bytes < gatheredBytes {
			return nil
		}
		return flush(true)
	}
	err := read(r, cal, visitor{fact: sendFact, item: gather})
	if err == nil {
		err = flush(false)
	}
	if err == nil {
		err = to.Wait(ctx)
	}
	size.Sites = len(gathered)
	return size, err
}
