package broker

import (
	"maps"

	"github.com/nats-io/nats.go/jetstream"
)

// compressedKey notes, in a stream's metadata, that forecastd has turned its
// compression on. An operator who then turns it off is not overruled.
const compressedKey = "forecastd.compressed"

// compress turns compression on, unless that has been done before, and reports whether it did.
func compress(cfg *jetstream.StreamConfig) bool {
	if cfg.Metadata[compressedKey] != "" {
		return false
	}
	metadata := map[string]string{compressedKey: "once"}
	maps.Copy(metadata, cfg.Metadata)
	cfg.Metadata = metadata
	cfg.Compression = jetstream.S2Compression
	return true
}

// NeedRestart reports whether [Broker.Ensure] turned on the compression of a stream
// that existed. The server reads that setting only when it starts.
func (s *Streams) NeedRestart() bool { return s.needRestart }
