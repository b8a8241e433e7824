package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/input"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/daemon"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// monthlyDaemon starts a daemon with a step of a month, and returns a client
// whose own settings say a week.
func monthlyDaemon(t *testing.T) *Client {
	t.Helper()
	cfg := config.Default()
	cfg.Data = t.TempDir()
	cfg.Listen = "127.0.0.1:0"
	cfg.HTTP = "127.0.0.1:0"
	cfg.Step = config.Step{N: 1, Unit: "mo"}
	ctx, stop := context.WithCancel(t.Context())
	t.Cleanup(stop)
	d, err := daemon.Start(ctx, daemon.Options{Config: cfg, Logger: zerolog.Nop()})
	rig.Must(t, err)
	t.Cleanup(func() { rig.Must(t, d.Wait()) })

	own := config.Default()
	own.NATS = d.NATSURL()
	c, err := Connect(own)
	rig.Must(t, err)
	t.Cleanup(c.Close)
	rig.Eventually(t, func() error { return c.Status(ctx, io.Discard, false) })
	return c
}

func awaitOrigin(t *testing.T, c *Client, want string) {
	t.Helper()
	rig.Eventually(t, func() error {
		f, err := c.latestForecast(t.Context(), "North-Field")
		if err == nil && (f.Origin != want || f.Name != "North Field") {
			return fmt.Errorf("%q from %s, want North Field from %s", f.Name, f.Origin, want)
		}
		return err
	})
}

func TestASiteFromPublishToRetireAndRestore(t *testing.T) {
	c, ctx := monthlyDaemon(t), t.Context()
	var out strings.Builder
	publish := func(rows string) error {
		text := strings.NewReader("time,site,species,count\n" + rows)
		return c.Publish(ctx, Publication{Counts: input.Source{Path: "-", Stdin: text, Notices: io.Discard}}, &out)
	}
	rig.Must(t, publish("2024-01-10,North Field,moth,3\n"))
	awaitOrigin(t, c, "2024-01-01")
	rig.Must(t, publish("2024-02-10,NORTH FIELD,moth,4\n"))
	awaitOrigin(t, c, "2024-02-01")
	if err := publish("2024-03-10,North/Field,moth,5\n"); err == nil || !strings.Contains(err.Error(), "would share the id") {
		t.Errorf("another name with the same id: %v", err)
	}

	file := filepath.Join(t.TempDir(), "counts.jsonl.gz")
	rig.Must(t, c.Backup(ctx, file, &out, io.Discard))
	rig.Must(t, c.Retire(ctx, "north field", &out))
	rig.Eventually(t, func() error {
		if _, err := c.latestForecast(ctx, "North-Field"); !errors.Is(err, broker.ErrNoForecast) {
			return errors.Join(errors.New("the forecast is not gone"), err)
		}
		return nil
	})
	fresh := monthlyDaemon(t)
	rig.Must(t, fresh.Restore(ctx, file, nil, &out))
	awaitOrigin(t, fresh, "2024-02-01")

	const want = `Published 1 count for 1 site.
Counts: 1 new, 0 changed, 0 unchanged, 0 withdrawn.
New sites: North-Field.
New species: moth.
Published 1 count for 1 site.
Counts: 1 new, 0 changed, 0 unchanged, 0 withdrawn.
Saved 2 records of 1 site.
Retired North-Field. Its counts are kept, and a count after 2024-02-29 brings it back.
Restored 2 records of 1 site.
`
	if out.String() != want {
		t.Errorf("printed:\n%s\nwant:\n%s", out.String(), want)
	}
}
