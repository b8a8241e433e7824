package daemon

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/forecastd/forecastd/internal/network/bulletin"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/service/notify"
	"github.com/forecastd/forecastd/internal/service/web"
)

// receiverData tells receivers of the sites. It implements [notify.Network].
type receiverData struct {
	data  *pageData
	page  *web.Server
	ready func() error
}

func (r receiverData) Registry() *registry.Registry { return &r.data.Replay().Registry }

// CatchUp relies on links being facts, like descriptions.
func (r receiverData) CatchUp(ctx context.Context) error {
	_, err := r.data.Links(ctx)
	return err
}

func (r receiverData) SiteName(ctx context.Context, site string) string {
	if name := r.Registry().Site(site).Name; name != "" {
		return name
	}
	var forecast struct{ Name string }
	if payload, err := r.data.broker.Latest(ctx, site); err == nil {
		_ = json.Unmarshal(payload, &forecast) // The id will do.
	}
	return cmp.Or(forecast.Name, site)
}

func (r receiverData) Bulletin(ctx context.Context, scope bulletin.Scope) (*bulletin.Bulletin, error) {
	if err := r.ready(); err != nil {
		return nil, fmt.Errorf("the daemon is not ready: %w", err)
	}
	return r.page.Bulletin(ctx, scope)
}

func (d *Daemon) sendTest(ctx context.Context, receiver string, to []string) (string, error) {
	return notify.SendTest(ctx, d.opts.Config, receiver, to)
}
