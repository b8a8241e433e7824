package web

import (
	"context"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/network/directory"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/links"
)

// Office is what private pages, the map and the operator's page need of the
// network, beyond a [Network].
type Office interface {
	// Links returns every link. It fails while the worker may not know of them all.
	Links(ctx context.Context) (links.Set, error)
	// Items returns a site's counts as last corrected, oldest first, with when each was stored.
	Items(ctx context.Context, site string) ([]ledger.Item, error)
	// Periods hands each of some sites' periods from first to last to visit, one site at a time.
	Periods(ctx context.Context, sites []string, first, last int, visit func(site string, periods []ingest.Observation)) error
	// FollowOutlooks is [Network.FollowForecasts] for outlooks.
	FollowOutlooks(ctx context.Context, deliver func(site string, payload []byte)) error
	// Directory lists the network's sites.
	Directory(ctx context.Context) (*directory.Directory, error)
	// SendFacts returns once the messages are stored.
	SendFacts(ctx context.Context, messages []facts.Message) error
	// SendSites returns once the sites' records are stored.
	SendSites(ctx context.Context, sites []sheet.Site) error
}
