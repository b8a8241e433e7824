package daemon_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/internal/testkit/rig"
)

func TestReleasedForecastsAreCompressedUnlessTheOperatorSaysNo(t *testing.T) {
	t.Parallel()
	cfg := releaseSettings(t, unpack(t, "testdata/releases/format-1.zip"))
	r := start(t, cfg)
	r.Settle()
	// These fill the block that the release began.
	const filled = 5 << 20
	for i := range 10 {
		_, err := r.JS.Publish(t.Context(), fmt.Sprint("traps._.forecast.filler", i), bytes.Repeat([]byte(" "), filled/10))
		rig.Must(t, err)
	}
	rig.Eventually(t, func() error {
		block, err := os.Stat(filepath.Join(cfg.Data, "nats/jetstream/forecastd/streams/TRAPS_FORECASTS/msgs/1.blk"))
		if err == nil && block.Size() > filled/10 {
			return fmt.Errorf("the block has %d bytes", block.Size())
		}
		return err
	})

	settings := func() jetstream.StreamConfig {
		stream, err := r.JS.Stream(t.Context(), "TRAPS_FORECASTS")
		rig.Must(t, err)
		return stream.CachedInfo().Config
	}
	plain := settings()
	plain.Compression = jetstream.NoCompression
	_, err := r.JS.UpdateStream(t.Context(), plain)
	rig.Must(t, err)
	r.stop()
	r = start(t, cfg)
	if settings().Compression != jetstream.NoCompression {
		t.Error("compression was turned on again")
	}
}
