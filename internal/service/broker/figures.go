package broker

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/alerts"
)

// figuresStream holds, for each site, the present figures of its firing alerts.
// The alerts stream has one message for each change of state, so the figures
// that move in between reach the other workers here.
const figuresStream = "FIGURES"

func figuresConfig(n names, layout Layout) jetstream.StreamConfig {
	cfg := jetstream.StreamConfig{
		Description:       "The present figures of forecastd's firing alerts",
		Subjects:          []string{n.inner("figures", "*")},
		MaxMsgsPerSubject: 1,
		Replicas:          layout.Replicas,
	}
	if layout.Embedded {
		cfg.PersistMode = jetstream.AsyncPersistMode // A site's owner makes them again.
	}
	return cfg
}

// A figure is a firing alert as it stands now.
type figure struct {
	// Of is the sequence of the message that announced the alert. The figure is
	// void once another has followed that.
	Of    uint64       `json:"of"`
	Alert alerts.Alert `json:"alert"`
}

// siteFigures is a site's last message of figures.
type siteFigures struct {
	sequence uint64
	payload  []byte
	list     []figure
}

// present returns a firing alert with its present figures.
func (f siteFigures) present(last lastAlert) alerts.Alert {
	for _, figure := range f.list {
		if figure.Of == last.sequence && figure.Alert.Identity() == last.identity {
			return figure.Alert
		}
	}
	return *last.firing
}

// followFigures is [AlertBoard.Follow] for the figures. A site whose figures are
// not as this worker left them has changed: if the site is its own, they came
// from a former owner, and it will put them right.
func (b *AlertBoard) followFigures(ctx context.Context, changed func(site string), caughtUp func()) error {
	return b.streams.follow(ctx, reading{
		stream: figuresStream,
		each: func(msg jetstream.Msg, meta *jetstream.MsgMetadata) error {
			site := lastToken(msg.Subject())
			next := siteFigures{sequence: meta.Sequence.Stream, payload: msg.Data()}
			_ = json.Unmarshal(msg.Data(), &next.list) // Another program's message holds no figures.
			if b.noteFigures(site, next) {
				changed(site)
			}
			return nil
		},
		caughtUp: func() error {
			caughtUp()
			return nil
		},
	})
}

// noteFigures records a site's figures unless newer ones are known, and reports
// whether they differ from those before.
func (b *AlertBoard) noteFigures(site string, next siteFigures) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	known := b.figures[site]
	if next.sequence < known.sequence {
		return false
	}
	b.figures[site] = next
	return !bytes.Equal(next.payload, known.payload)
}

// setFigures publishes those of a site's present alerts that differ from the
// messages which announced them, unless that has been done.
func (b *AlertBoard) setFigures(ctx context.Context, site string, present []alerts.Alert, fence Fence) error {
	var next siteFigures
	b.mu.RLock()
	known := b.figures[site]
	for _, alert := range present {
		if last := lastOf(b.sites[site], &alert); last.isLive() && last.firing.ID != alert.ID {
			next.list = append(next.list, figure{Of: last.sequence, Alert: alert})
		}
	}
	b.mu.RUnlock()
	if len(next.list)+len(known.list) == 0 {
		return nil
	}
	payload, err := json.Marshal(next.list)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrUnsendable, err)
	}
	if bytes.Equal(payload, known.payload) {
		return nil
	}
	// Noted first, so that the worker does not take its own message for news.
	next.sequence, next.payload = known.sequence, payload
	b.noteFigures(site, next)
	next.sequence, err = b.streams.publish(ctx, b.streams.names.inner("figures", site), payload, fence)
	if err != nil {
		next = known
	}
	b.noteFigures(site, next)
	return err
}
