// Package ask is the whatif command: it turns flags into a question, puts that
// to each site of a sheet, and prints the answers. Package whatif finds them.
package ask

import (
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/study/whatif"
)

// Options says how and where to print.
type Options struct {
	// File names the sheet in errors.
	File string
	// JSON asks for one object a site in place of tables.
	JSON         bool
	Out, Notices io.Writer
}

// Run prints each site's answer. A site that cannot answer is left out with a
// notice, and it is an error if none can.
func Run(ctx context.Context, network *replay.Network, sites []sheet.Site, q whatif.Question, opt Options) error {
	answered := 0
	for _, site := range sites {
		answer, err := askSite(ctx, network, site, q)
		if err != nil && len(sites) == 1 {
			return fmt.Errorf("%s: %w", site.Name, err)
		}
		if err != nil {
			plain.Tell(opt.Notices, "notice: leaving out %s: %v", site.Name, err)
			continue
		}
		if err := opt.print(answer, answered == 0); err != nil {
			return err
		}
		answered++
	}
	if answered == 0 {
		return fmt.Errorf("no site in %s can answer that", opt.File)
	}
	return nil
}

func askSite(ctx context.Context, network *replay.Network, site sheet.Site, q whatif.Question) (*whatif.Answer, error) {
	folded, err := network.Fold(ctx, site)
	if err != nil {
		return nil, err
	}
	return whatif.Ask(network.Config, folded.Forecast(), folded.Periods, q)
}

func (opt Options) print(answer *whatif.Answer, first bool) error {
	if opt.JSON {
		return json.NewEncoder(opt.Out).Encode(answer)
	}
	if !first {
		fmt.Fprintln(opt.Out)
	}
	return answer.Print(opt.Out)
}
