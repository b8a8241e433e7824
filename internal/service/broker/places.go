package broker

import (
	"cmp"
	"context"
	"hash/maphash"
	"slices"
	"sync"

	"github.com/nats-io/nats.go/jetstream"
)

// Places knows where each site's last results lie in a stream, so that a worker can
// take its sites in that order. To read or drop one message the server loads the
// 4 MB block around it. In any other order, a burst would need every block in
// memory, or load one for each site.
//
// A wrong place costs only time, so sites go by a hash and sequences by their low bits.
type Places struct {
	mu sync.Mutex
	// bySite has sequences in rising order, with zeros before them.
	bySite map[uint64][keptForecasts]uint32
}

func newPlaces() *Places { return &Places{bySite: map[uint64][keptForecasts]uint32{}} }

func (p *Places) note(site string, sequence uint64) {
	key, place := maphash.String(payloadSeed, site), uint32(sequence)
	p.mu.Lock()
	defer p.mu.Unlock()
	places := p.bySite[key]
	if place > places[0] && !slices.Contains(places[:], place) {
		places[0] = place
		slices.Sort(places[:])
		p.bySite[key] = places
	}
}

func (p *Places) of(site string) [keptForecasts]uint32 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.bySite[maphash.String(payloadSeed, site)]
}

// Newest returns the place of a site's newest message, or zero.
func (p *Places) Newest(site string) uint32 { return p.of(site)[keptForecasts-1] }

// Dropped returns the place of the forecast that a site's next one drops or, if it
// drops none, of its newest.
func (p *Places) Dropped(site string) uint32 {
	places := p.of(site)
	return cmp.Or(places[0], places[keptForecasts-1])
}

// ForecastPlaces holds those of the forecasts that the worker has published or read.
func (s *Streams) ForecastPlaces() *Places { return s.places[forecasts] }

// OutlookPlaces is [Streams.ForecastPlaces] for outlooks.
func (s *Streams) OutlookPlaces() *Places { return s.places[outlooks] }

// FindPlaces notes the place of every stored forecast and outlook.
func (s *Streams) FindPlaces(ctx context.Context) error {
	for kind, places := range s.places {
		err := s.scan(ctx, reading{
			stream: kind.stream,
			config: jetstream.ConsumerConfig{HeadersOnly: true},
			each: func(msg jetstream.Msg, meta *jetstream.MsgMetadata) error {
				places.note(lastToken(msg.Subject()), meta.Sequence.Stream)
				return nil
			},
		})
		if err != nil {
			return err
		}
	}
	return nil
}
