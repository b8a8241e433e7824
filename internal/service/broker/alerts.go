package broker

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
)

// AlertBoard holds the last published state of every alert in the network. It is
// safe for concurrent use.
type AlertBoard struct {
	streams *Streams
	loaded  chan struct{}

	mu    sync.RWMutex
	sites map[string][]lastAlert
}

// lastAlert is the last message of one site, kind and species.
type lastAlert struct {
	kind, species string
	sequence      uint64
	firing        *alerts.Alert // nil once resolved
}

// NewAlertBoard returns an empty board, which [AlertBoard.Follow] fills.
func (s *Streams) NewAlertBoard() *AlertBoard {
	return &AlertBoard{streams: s, loaded: make(chan struct{}), sites: map[string][]lastAlert{}}
}

// Loaded is closed once the board holds all that was published before.
func (b *AlertBoard) Loaded() <-chan struct{} { return b.loaded }

// Follow keeps the board current until ctx ends or the reading breaks. Once
// loaded, it calls changed with each site for which it learns of a message.
func (b *AlertBoard) Follow(ctx context.Context, changed func(site string)) error {
	loaded := false
	return b.streams.follow(ctx, reading{
		stream: alertsStream,
		config: jetstream.ConsumerConfig{DeliverPolicy: jetstream.DeliverLastPerSubjectPolicy, FilterSubject: b.streams.names.public("alert", ">")},
		each: func(msg jetstream.Msg, meta *jetstream.MsgMetadata) error {
			var alert alerts.Alert
			if json.Unmarshal(msg.Data(), &alert) != nil {
				return nil //nolint:nilerr // Another program's message is no alert.
			}
			isNew := b.note(&alert, meta.Sequence.Stream)
			if isNew && loaded {
				changed(alert.Site)
			}
			return nil
		},
		caughtUp: func() error {
			loaded = true
			close(b.loaded)
			return nil
		},
	})
}

func indexOf(list []lastAlert, alert *alerts.Alert) int {
	return slices.IndexFunc(list, func(p lastAlert) bool { return p.kind == alert.Kind && p.species == alert.Species })
}

// note records a message and reports whether it is newer than the one known.
func (b *AlertBoard) note(alert *alerts.Alert, sequence uint64) bool {
	next := lastAlert{kind: alert.Kind, species: alert.Species, sequence: sequence}
	if alert.State == alerts.Firing {
		next.firing = alert
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	list := b.sites[alert.Site]
	switch i := indexOf(list, alert); {
	case i < 0:
		b.sites[alert.Site] = append(list, next)
	case list[i].sequence < sequence:
		list[i] = next
	default:
		return false
	}
	return true
}

// Reconcile publishes the changes that decide returns for a site's firing
// alerts, and returns those that were stored.
func (b *AlertBoard) Reconcile(ctx context.Context, site string, decide func(firing []alerts.Alert) []alerts.Alert, fence Fence) ([]alerts.Alert, error) {
	b.mu.RLock()
	seen := slices.Clone(b.sites[site])
	b.mu.RUnlock()
	changes := decide(appendFiring(nil, seen))
	for n, alert := range changes {
		var after uint64
		if i := indexOf(seen, &alert); i >= 0 {
			after = seen[i].sequence
		}
		if err := b.publish(ctx, alert, after, fence); err != nil {
			return changes[:n], err
		}
	}
	return changes, nil
}

func (b *AlertBoard) publish(ctx context.Context, alert alerts.Alert, after uint64, fence Fence) error {
	payload, err := json.Marshal(alert)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrUnsendable, err)
	}
	tokens := []string{"alert", alert.Site, alert.Kind, speciesToken(alert.Species)}
	sequence, err := b.streams.publishAfter(ctx, tokens, payload, after, fence)
	if err == nil {
		b.note(&alert, sequence)
	}
	if !errors.Is(err, ErrConflict) {
		return err
	}
	// Learn what got in the way, so that the next try follows it.
	msg, err := lastMessage(ctx, b.streams.byKind[alertsStream], b.streams.names.public(tokens...))
	switch {
	case err != nil:
		return err
	case msg == nil && after > 0, msg != nil && msg.Sequence < after:
		return errAlertsRemoved
	case msg != nil:
		// Whatever it holds, it is the subject's last, and a stranger's is no firing alert.
		var found alerts.Alert
		_ = json.Unmarshal(msg.Data, &found)
		found.Site, found.Kind, found.Species = alert.Site, alert.Kind, alert.Species
		b.note(&found, msg.Sequence)
	}
	return ErrConflict
}

var errAlertsRemoved = errors.New("alerts were removed from their stream")

// Check fails if the board holds messages that a stream beginning at oldest does not.
func (b *AlertBoard) Check(oldest Oldest) error {
	b.mu.RLock()
	defer b.mu.RUnlock()
	for _, list := range b.sites {
		if slices.ContainsFunc(list, func(p lastAlert) bool { return p.sequence < oldest.Alert }) {
			return errAlertsRemoved
		}
	}
	return nil
}

func appendFiring(firing []alerts.Alert, list []lastAlert) []alerts.Alert {
	for _, p := range list {
		if p.firing != nil {
			firing = append(firing, *p.firing)
		}
	}
	return firing
}

// Firing returns the network's firing alerts by site, kind and species.
func (b *AlertBoard) Firing() []alerts.Alert {
	var firing []alerts.Alert
	b.mu.RLock()
	for _, list := range b.sites {
		firing = appendFiring(firing, list)
	}
	b.mu.RUnlock()
	slices.SortFunc(firing, func(a, b alerts.Alert) int {
		return cmp.Or(cmp.Compare(a.Site, b.Site), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Species, b.Species))
	})
	return firing
}

// FiringByKind returns how many alerts of each kind are firing.
func (b *AlertBoard) FiringByKind() map[string]int {
	counts := map[string]int{}
	b.mu.RLock()
	defer b.mu.RUnlock()
	for _, list := range b.sites {
		for _, p := range list {
			if p.firing != nil {
				counts[p.kind]++
			}
		}
	}
	return counts
}

// AlertHistory returns the changes of state kept for a site, oldest first.
func (b *Broker) AlertHistory(ctx context.Context, site string) ([]alerts.Alert, error) {
	if err := ingest.CheckSiteID(site); err != nil {
		return nil, err
	}
	return scanJSON[alerts.Alert](ctx, b, alertsStream, jetstream.ConsumerConfig{FilterSubject: b.names.public("alert", site, ">")})
}
