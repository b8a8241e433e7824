package broker

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
)

// AlertBoard holds the last published state of every alert in the network. It is
// safe for concurrent use.
type AlertBoard struct {
	streams *Streams
	loaded  chan struct{}

	mu      sync.RWMutex
	sites   map[string][]lastAlert
	figures map[string]siteFigures
}

// lastAlert is the last message of one alert.
type lastAlert struct {
	identity alerts.Identity
	sequence uint64
	firing   *alerts.Alert // nil once resolved
}

// isLive reports whether the alert fires and is not stale.
func (l lastAlert) isLive() bool { return l.firing != nil && !l.firing.Stale }

// NewAlertBoard returns an empty board, which [AlertBoard.Follow] fills.
func (s *Streams) NewAlertBoard() *AlertBoard {
	return &AlertBoard{streams: s, loaded: make(chan struct{}), sites: map[string][]lastAlert{}, figures: map[string]siteFigures{}}
}

// Loaded is closed once the board holds all that was published before.
func (b *AlertBoard) Loaded() <-chan struct{} { return b.loaded }

// Follow keeps the board current until ctx ends or the reading breaks. Once
// loaded, it calls changed with each site for which it learns of a message.
func (b *AlertBoard) Follow(ctx context.Context, changed func(site string)) error {
	var loading atomic.Int32 // The number of readings that have yet to catch up.
	loading.Store(2)
	caughtUp := func() {
		if loading.Add(-1) == 0 {
			close(b.loaded)
		}
	}
	onceLoaded := func(site string) {
		if loading.Load() == 0 {
			changed(site)
		}
	}
	readings, ctx := errgroup.WithContext(ctx)
	readings.Go(func() error { return b.followAlerts(ctx, onceLoaded, caughtUp) })
	readings.Go(func() error { return b.followFigures(ctx, onceLoaded, caughtUp) })
	return readings.Wait()
}

func (b *AlertBoard) followAlerts(ctx context.Context, changed func(site string), caughtUp func()) error {
	return b.streams.follow(ctx, reading{
		stream: alertsStream,
		config: jetstream.ConsumerConfig{DeliverPolicy: jetstream.DeliverLastPerSubjectPolicy, FilterSubject: b.streams.names.public("alert", ">")},
		each: func(msg jetstream.Msg, meta *jetstream.MsgMetadata) error {
			var alert alerts.Alert
			if json.Unmarshal(msg.Data(), &alert) != nil {
				return nil //nolint:nilerr // Another program's message is no alert.
			}
			if b.note(&alert, meta.Sequence.Stream) {
				changed(alert.Site)
			}
			return nil
		},
		caughtUp: func() error {
			caughtUp()
			return nil
		},
	})
}

func indexOf(list []lastAlert, alert *alerts.Alert) int {
	return slices.IndexFunc(list, func(p lastAlert) bool { return p.identity == alert.Identity() })
}

// lastOf returns an alert's last message, or the zero value if it has had none.
func lastOf(list []lastAlert, alert *alerts.Alert) lastAlert {
	if i := indexOf(list, alert); i >= 0 {
		return list[i]
	}
	return lastAlert{}
}

// note records a message and reports whether it is newer than the one known.
func (b *AlertBoard) note(alert *alerts.Alert, sequence uint64) bool {
	next := lastAlert{identity: alert.Identity(), sequence: sequence}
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

// A Review is given a site's firing alerts, stale ones included. It returns the
// changes of state to publish, and all that fire after those, as they stand now.
type Review func(firing []alerts.Alert) (changes, present []alerts.Alert)

// Reconcile publishes what a review of a site's alerts returns, and returns the
// changes that were stored.
func (b *AlertBoard) Reconcile(ctx context.Context, site string, review Review, fence Fence) ([]alerts.Alert, error) {
	b.mu.RLock()
	seen := slices.Clone(b.sites[site])
	b.mu.RUnlock()
	changes, present := review(firingAmong(seen))
	for n, alert := range changes {
		sequence, err := b.publish(ctx, alert, lastOf(seen, &alert).sequence, fence)
		if err != nil {
			return changes[:n], err
		}
		// An alert that goes stale changes twice, and the second message follows the first.
		if i := indexOf(seen, &alert); i >= 0 {
			seen[i].sequence = sequence
		}
	}
	return changes, b.setFigures(ctx, site, present, fence)
}

func (b *AlertBoard) publish(ctx context.Context, alert alerts.Alert, after uint64, fence Fence) (uint64, error) {
	payload, err := json.Marshal(alert)
	if err != nil {
		return 0, fmt.Errorf("%w: %w", ErrUnsendable, err)
	}
	tokens := []string{"alert", alert.Site, alert.Kind, alertToken(&alert)}
	sequence, err := b.streams.publishAfter(ctx, tokens, payload, after, fence)
	if err == nil {
		b.note(&alert, sequence)
	}
	if !errors.Is(err, ErrConflict) {
		return sequence, err
	}
	// Learn what got in the way, so that the next try follows it.
	msg, err := lastMessage(ctx, b.streams.byKind[alertsStream], b.streams.names.public(tokens...))
	switch {
	case err != nil:
		return 0, err
	case msg == nil && after > 0, msg != nil && msg.Sequence < after:
		return 0, errAlertsRemoved
	case msg != nil:
		// Whatever it holds, it is the subject's last, and a stranger's is no firing alert.
		var found alerts.Alert
		_ = json.Unmarshal(msg.Data, &found)
		found.Site, found.Kind, found.Species, found.Event = alert.Site, alert.Kind, alert.Species, alert.Event
		b.note(&found, msg.Sequence)
	}
	return 0, ErrConflict
}

// alertToken tells, in a subject, an alert from the others of its site and kind.
func alertToken(alert *alerts.Alert) string {
	if alert.Event == "" {
		return speciesToken(alert.Species)
	}
	return speciesToken(alert.Species) + "-" + speciesToken(alert.Event)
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

func firingAmong(list []lastAlert) (firing []alerts.Alert) {
	for _, p := range list {
		if p.firing != nil {
			firing = append(firing, *p.firing)
		}
	}
	return firing
}

// Firing returns the network's firing alerts by site, kind, species and event,
// with their present figures. Stale ones are left out.
func (b *AlertBoard) Firing() []alerts.Alert {
	var firing []alerts.Alert
	b.mu.RLock()
	for site, list := range b.sites {
		for _, last := range list {
			if last.isLive() {
				firing = append(firing, b.figures[site].present(last))
			}
		}
	}
	b.mu.RUnlock()
	slices.SortFunc(firing, func(a, b alerts.Alert) int {
		return cmp.Or(cmp.Compare(a.Site, b.Site), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Species, b.Species), cmp.Compare(a.Event, b.Event))
	})
	return firing
}

// FiringByKind returns how many alerts of each kind are firing and not stale.
func (b *AlertBoard) FiringByKind() map[string]int {
	counts := map[string]int{}
	b.mu.RLock()
	defer b.mu.RUnlock()
	for _, list := range b.sites {
		for _, p := range list {
			if p.isLive() {
				counts[p.identity.Kind]++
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
