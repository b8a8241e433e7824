// Package bulletin prints the bulletin of a sheet: the one that the daemon would
// show on that day.
package bulletin

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/bulletin"
	"github.com/forecastd/forecastd/internal/network/replay"
)

// Options says which bulletin to print, and where.
type Options struct {
	// File names the sheet in errors.
	File string
	// AsOf is the bulletin's date, as midnight UTC.
	AsOf time.Time
	// Region is empty for all of the sheet's sites, or the one that the settings select.
	Region string
	// HTML is the file to write in place of the text, or "-" for Out.
	HTML         string
	Out, Notices io.Writer
}

// Run prints the bulletin.
func Run(ctx context.Context, network *replay.Network, sites []sheet.Site, opt Options) error {
	b, err := compose(ctx, network, sites, opt)
	if err != nil {
		return fmt.Errorf("%s: %w", opt.File, err)
	}
	if b.Active == 0 {
		plain.Tell(opt.Notices, "notice: nothing was counted in the 13 months up to %s; --as-of gives the bulletin of another day", opt.AsOf.Format(time.DateOnly))
	}
	if opt.HTML == "" {
		_, err = io.WriteString(opt.Out, b.Text())
		return err
	}
	page, err := b.HTML()
	if err != nil {
		return err
	}
	if opt.HTML == "-" {
		_, err = io.WriteString(opt.Out, page)
		return err
	}
	return os.WriteFile(opt.HTML, []byte(page), 0o666)
}

func compose(ctx context.Context, network *replay.Network, sites []sheet.Site, opt Options) (*bulletin.Bulletin, error) {
	records := map[string][]ingest.Record{}
	request := bulletin.Request{
		AsOf:    opt.AsOf,
		Records: func(_ context.Context, id string) ([]ingest.Record, error) { return records[id], nil },
	}
	if opt.Region != "" {
		request.Scope.Regions = []string{opt.Region}
	}
	for _, site := range sites {
		records[site.ID] = site.Records
		if network.Config.Sheet.Site != "" {
			request.Scope.Sites = append(request.Scope.Sites, site.ID)
		}
	}
	sites = slices.DeleteFunc(slices.Clone(sites), func(site sheet.Site) bool { return !request.Scope.Holds(&network.Registry, site.ID, site.Name) })
	list := func(site sheet.Site) (bulletin.Listed, error) { return bulletin.List(ctx, network, site, opt.AsOf) }
	for listed, err := range replay.Each(sites, list) {
		if err != nil {
			return nil, err
		}
		request.Sites = append(request.Sites, listed)
	}
	return bulletin.Make(ctx, network, request)
}
