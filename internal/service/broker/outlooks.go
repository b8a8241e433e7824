package broker

import (
	"context"
	"errors"

	"github.com/forecastd/forecastd/ingest"
)

const outlooksStream = "OUTLOOKS"

var outlooks = siteResult{stream: outlooksStream, topic: "outlook"}

// SetOutlook is [Streams.SetForecast] for a site's outlook.
func (s *Streams) SetOutlook(ctx context.Context, site string, payload []byte, p *Published, fence Fence) (bool, error) {
	return s.set(ctx, outlooks, site, payload, p, fence)
}

// ErrNoOutlook means that a site is unknown or retired, or that nothing can be told of it yet.
var ErrNoOutlook = errors.New("no outlook")

// Outlook returns a site's newest outlook, or [ErrNoOutlook].
func (b *Broker) Outlook(ctx context.Context, site string) ([]byte, error) {
	if ingest.CheckSiteID(site) != nil {
		return nil, ErrNoOutlook
	}
	stream, err := b.open(ctx, outlooksStream)
	if err != nil {
		return nil, err
	}
	msg, err := lastMessage(ctx, stream, b.names.public(outlooks.topic, site))
	if err != nil {
		return nil, err
	}
	if msg == nil {
		return nil, ErrNoOutlook
	}
	return msg.Data, nil
}
