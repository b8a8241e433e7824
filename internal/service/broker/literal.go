package broker

import (
	"context"
	"maps"
	"math"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"
)

// literalKey names, in the counts stream's metadata, the last sequence stored
// while spellings were told apart. A null up to there withdraws only its own
// spelling, in every rebuild too: see [ledger.Item.Literal].
const literalKey = "forecastd.literal_through"

// literalThrough returns that sequence. In a stream that has not been upgraded, all are literal.
func literalThrough(stream jetstream.Stream) uint64 {
	through, err := strconv.ParseUint(stream.CachedInfo().Config.Metadata[literalKey], 10, 64)
	if err != nil {
		return math.MaxUint64
	}
	return through
}

// markLiteral notes the present end of a counts stream that an earlier release made.
func (b *Broker) markLiteral(ctx context.Context, stream jetstream.Stream) (jetstream.Stream, error) {
	if literalThrough(stream) != math.MaxUint64 {
		return stream, nil
	}
	info := stream.CachedInfo()
	cfg := info.Config
	cfg.Metadata = map[string]string{}
	maps.Copy(cfg.Metadata, info.Config.Metadata)
	cfg.Metadata[literalKey] = strconv.FormatUint(info.State.LastSeq, 10)
	return b.js.UpdateStream(ctx, cfg)
}
