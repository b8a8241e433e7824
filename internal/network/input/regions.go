package input

import (
	"bytes"
	"io"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/region"
	"github.com/forecastd/forecastd/internal/network/replay"
)

// ReadWithNeighbours is [Source.Read], and also returns all the sheet's sites,
// whichever one the settings select: a site's forecast depends on its region's.
func (s Source) ReadWithNeighbours(cfg config.Config, opt sheet.Options) (read *sheet.Sheet, all []sheet.Site, err error) {
	again := s
	again.Notices = io.Discard
	if s.Path == "-" {
		var copied bytes.Buffer
		s.Stdin, again.Stdin = io.TeeReader(s.Stdin, &copied), &copied
	}
	read, err = s.Read(cfg, opt)
	if err != nil {
		return nil, nil, err
	}
	opt.AllSites = true
	whole, err := again.Read(cfg, opt)
	if err != nil {
		for _, bad := range whole.Bad {
			plain.Tell(s.Notices, "%s", bad)
		}
		return nil, nil, err
	}
	return read, whole.Sites, nil
}

// SuggestRegions says how to declare regions, if there are several sites and none is in one.
func (s Source) SuggestRegions(network *replay.Network, sites []sheet.Site) {
	if len(sites) > 1 && !region.Declared(&network.Registry) {
		plain.Tell(s.Notices, "notice: a new site is forecast better from its region's past seasons; declare regions with --site-table FILE, a sheet of site,region")
	}
}
