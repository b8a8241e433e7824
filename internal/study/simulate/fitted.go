package simulate

import (
	"context"
	"fmt"
	"hash/crc32"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/base/usage"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/models/sim"
)

// FittedOptions are the options of [Fitted]. Sites is not used, and an empty End
// stands for each site's last count.
type FittedOptions struct {
	Options
	// File names the sheet in errors.
	File string
	// OwnLength gives each site as many periods as it spans, in place of Periods.
	OwnLength bool
}

// Fitted writes another history that each site might have had. A site that
// cannot be fitted is left out with a notice, and it is an error if none can.
func Fitted(ctx context.Context, network *replay.Network, sites []sheet.Site, opt FittedOptions) error {
	var imitations []sheet.Site
	for _, site := range sites {
		records, err := imitate(ctx, network, site, opt)
		switch {
		case usage.Is(err):
			return err
		case err != nil:
			plain.Tell(opt.Notices, "notice: leaving out %s: %v", site.Name, err)
		default:
			imitations = append(imitations, sheet.Site{Name: site.Name, Records: records})
		}
	}
	if len(imitations) == 0 {
		return fmt.Errorf("%s has no site that can be fitted", opt.File)
	}
	return sheet.Write(opt.Out, imitations)
}

// imitate returns a new history for one site.
func imitate(ctx context.Context, network *replay.Network, site sheet.Site, opt FittedOptions) ([]ingest.Record, error) {
	folded, err := network.Fold(ctx, site)
	if err != nil {
		return nil, err
	}
	calendar, periods := network.Calendar, folded.Periods
	fitted, err := sim.Fit(calendar, periods, func(species string, period int) float64 {
		rate, _ := folded.State.Norm(species, period) // The site has counted all its own species.
		return rate
	})
	if err != nil {
		return nil, err
	}

	lastCounted := periods[len(periods)-1].Period
	opt.Sites = 1
	if opt.OwnLength {
		opt.Periods = lastCounted - periods[0].Period + 1
	}
	if opt.End == "" {
		opt.End = calendar.Start(lastCounted).Format(time.DateOnly)
	}
	first, last, err := opt.span(calendar)
	if err != nil {
		return nil, err
	}
	// Seeding by id gives a site the same history alone as with the others.
	// Halving keeps the number positive where an int has 32 bits.
	stream := int(crc32.ChecksumIEEE([]byte(site.ID)) / 2)
	return fitted.Start(sim.Stream(opt.Seed, stream)).Records(calendar, first, last), nil
}
