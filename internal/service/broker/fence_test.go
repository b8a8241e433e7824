package broker_test

import (
	"errors"
	"testing"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/natsd"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

func network(t *testing.T) (*rig.Client, *broker.Streams) {
	cfg := config.Default()
	cfg.Data, cfg.Listen = t.TempDir(), "127.0.0.1:0"
	server, err := natsd.Start(cfg, zerolog.Nop())
	rig.Must(t, err)
	t.Cleanup(server.Close)
	c := rig.Dial(t, server.URL())
	streams, err := c.Broker.Ensure(t.Context(), broker.Layout{Replicas: 1})
	rig.Must(t, err)
	return c, streams
}

func open() error { return nil }

// Each former owner passes its fence and is then paused, while the new one publishes.
func TestFormerOwnerPausedAtTheWorstMomentReachesNoSubscriber(t *testing.T) {
	c, streams := network(t)
	ctx := t.Context()
	forecasts, err := c.Conn.SubscribeSync("traps.forecast.north")
	rig.Must(t, err)
	changes, err := c.Conn.SubscribeSync("traps.alert.north.silent")
	rig.Must(t, err)

	_, err = streams.SetForecast(ctx, "north", []byte("older"), &broker.Published{}, func() error {
		_, err := streams.SetForecast(ctx, "north", []byte("newer"), &broker.Published{}, open)
		return err
	})
	if !errors.Is(err, broker.ErrConflict) {
		t.Errorf("the former owner's forecast: %v", err)
	}

	fire := func([]alerts.Alert) (changes, present []alerts.Alert) {
		return []alerts.Alert{{Site: "north", Kind: alerts.Silent, State: alerts.Firing}}, nil
	}
	former := streams.NewAlertBoard()
	_, err = former.Reconcile(ctx, "north", fire, func() error {
		_, err := streams.NewAlertBoard().Reconcile(ctx, "north", fire, open)
		return err
	})
	if !errors.Is(err, broker.ErrConflict) || len(former.Firing()) != 1 {
		t.Errorf("the former owner's alert: %v; it now knows of %v", err, former.Firing())
	}

	rig.Must(t, c.Conn.Flush())
	nForecasts, _, _ := forecasts.Pending()
	nChanges, _, _ := changes.Pending()
	if latest, err := c.Broker.Latest(ctx, "north"); string(latest) != "newer" || nForecasts != 1 || nChanges != 1 {
		t.Errorf("latest %q (%v); subscribers got %d forecasts and %d alerts", latest, err, nForecasts, nChanges)
	}
}

func TestPartitionOfAgreesWithTheServer(t *testing.T) {
	c, streams := network(t)
	for _, site := range []string{"north", "Süd_1", "3", "a-much-longer-name-than-the-others"} {
		ack, err := c.JS.Publish(t.Context(), "traps.counts."+site, nil)
		rig.Must(t, err)
		if end, err := streams.End(t.Context(), []int{broker.PartitionOf(site)}); end != ack.Sequence {
			t.Errorf("%s is not in partition %d: %v", site, broker.PartitionOf(site), err)
		}
	}
}
