// Package outlook prints each site's outlook from a sheet: the one that the daemon
// would publish on that day.
package outlook

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/printout"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/online"
)

// Options says how and where to print.
type Options struct {
	// File names the sheet in errors.
	File string
	// AsOf is the outlooks' date, as midnight UTC.
	AsOf time.Time
	// JSON asks for the daemon's messages, one a line, in place of tables.
	JSON         bool
	Out, Notices io.Writer
}

// made is one site's outlook, which may be nil, and the forecast that says in
// which units to show it.
type made struct {
	name     string
	outlook  *outlook.Outlook
	forecast *online.Forecast
}

// Run prints the outlooks in the order of the sites, and then those of the sites
// that are described but not in the sheet.
func Run(ctx context.Context, network *replay.Network, sites []sheet.Site, opt Options) error {
	work := func(site sheet.Site) (made, error) {
		folded, err := network.Fold(ctx, outlook.Until(network.Calendar, site, opt.AsOf))
		if err != nil {
			return made{}, fmt.Errorf("%s: site %s: %w", opt.File, site.Name, err)
		}
		return made{folded.Name, outlook.Of(network, folded, opt.AsOf), folded.Forecast()}, nil
	}
	out := bufio.NewWriter(opt.Out)
	separator := ""
	for m, err := range replay.Each(withDescribed(network, sites), work) {
		switch {
		case err != nil:
		case m.outlook == nil:
			plain.Tell(opt.Notices, "notice: %s has no count by %s, so no outlook", m.name, opt.AsOf.Format(time.DateOnly))
		case opt.JSON:
			_, err = out.Write(append(m.outlook.AppendJSON(out.AvailableBuffer()), '\n'))
		default:
			fmt.Fprint(out, separator)
			separator = "\n"
			err = printout.Outlook(out, m.outlook, m.forecast)
		}
		if err != nil {
			return err
		}
	}
	return out.Flush()
}

// withDescribed adds the sites that have a description alone, unless one site was selected.
func withDescribed(network *replay.Network, sites []sheet.Site) []sheet.Site {
	if network.Config.Sheet.Site != "" {
		return sites
	}
	inSheet := map[string]bool{}
	for _, site := range sites {
		inSheet[site.ID] = true
	}
	sites = slices.Clip(sites)
	for _, id := range network.Registry.Described() {
		if !inSheet[id] {
			sites = append(sites, sheet.Site{ID: id, Name: id})
		}
	}
	return sites
}
