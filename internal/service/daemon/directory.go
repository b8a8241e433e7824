package daemon

import (
	"context"

	"github.com/forecastd/forecastd/internal/network/directory"
)

// Directory lists the network's sites, for matching a sheet's and planning a rename.
func (p *pageData) Directory(ctx context.Context) (*directory.Directory, error) {
	return directory.Open(ctx, p.broker, p.rules, &p.Replay().Registry)
}
