// Package forecast prints each site's latest forecast from a sheet: the one that
// the daemon would publish for the same counts.
package forecast

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/printout"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/online"
)

// batchSize is the number of sites that are folded before any of them is printed.
// So a sheet of ordinary size prints nothing if a site fails, and a huge one does
// not hold all its forecasts in memory.
const batchSize = 256

// Options says how and where to print.
type Options struct {
	// File names the sheet in errors.
	File string
	// JSON asks for the daemon's messages, one a line, in place of tables.
	JSON bool
	// CSV asks for one table of them all.
	CSV bool
	// Now is the clock by which a forecast has run out.
	Now          time.Time
	Out, Notices io.Writer
}

// Run prints the forecasts in the order of the sites.
func Run(ctx context.Context, network *replay.Network, sites []sheet.Site, opt Options) error {
	out := bufio.NewWriter(opt.Out)
	table := printout.NewForecastTable(out)
	separator := ""
	var expired, readings notices
	for batch := range slices.Chunk(sites, batchSize) {
		forecasts, err := latest(ctx, network, batch)
		if err != nil {
			return fmt.Errorf("%s: %w", opt.File, err)
		}
		for i, f := range forecasts {
			if f == nil {
				plain.Tell(opt.Notices, "notice: %s has no count, so no forecast", batch[i].Name)
				continue
			}
			expired.add(batch[i].Name, printout.Expiry(f, network.Calendar, opt.Now))
			if opt.JSON || opt.CSV {
				readings.add(batch[i].Name, strings.Join(printout.ThresholdReadings(f), " "))
			}
			switch {
			case opt.CSV:
				err = table.Add(f)
			case opt.JSON:
				line := append(f.AppendJSON(out.AvailableBuffer()), '\n')
				_, err = out.Write(line)
			default:
				fmt.Fprint(out, separator)
				separator = "\n"
				err = printout.Forecast(out, f)
			}
			if err != nil {
				return err
			}
		}
	}
	if opt.CSV {
		if err := table.End(network.Config.Levels); err != nil {
			return err
		}
	}
	err := out.Flush()
	readings.tell(opt.Notices, "with thresholds")
	expired.tell(opt.Notices, "whose forecast has run out or whose season is over")
	return err
}

// notices holds what is to be said of the first few sites, and counts the rest.
type notices struct {
	lines []string
	more  int
}

// add notes a site's text, unless that is empty.
func (n *notices) add(site, text string) {
	const most = 5
	switch {
	case text == "":
	case len(n.lines) < most:
		n.lines = append(n.lines, site+": "+text)
	default:
		n.more++
	}
}

// tell says them, and what kind of site the rest are.
func (n *notices) tell(w io.Writer, kind string) {
	for _, line := range n.lines {
		plain.Tell(w, "notice: %s", line)
	}
	if n.more > 0 {
		plain.Tell(w, "notice: and %s %s", plain.Count(n.more, "more site"), kind)
	}
}

// latest returns each site's forecast, which is nil for a site with no count.
func latest(ctx context.Context, network *replay.Network, sites []sheet.Site) ([]*online.Forecast, error) {
	fold := func(site sheet.Site) (*online.Forecast, error) {
		folded, err := network.Fold(ctx, site)
		if err != nil {
			return nil, fmt.Errorf("site %s: %w", site.Name, err)
		}
		return folded.Forecast(), nil
	}
	var forecasts []*online.Forecast
	for f, err := range replay.Each(sites, fold) {
		if err != nil {
			return nil, err
		}
		forecasts = append(forecasts, f)
	}
	return forecasts, nil
}
