package broker

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/ingest"
)

const rejectedPayloadBytes = 4096

// Rejection is the message about something unusable.
type Rejection struct {
	Subject string `json:"subject"`
	// Sequence is the unusable message's place in its stream.
	Sequence uint64 `json:"sequence"`
	Reason   string `json:"reason"`
	// Payload is the text at fault, cut to 4 KiB.
	Payload string `json:"payload"`
	// Time is when the server received it.
	Time time.Time `json:"time"`
}

// Reject returns the rejection of a part of an input.
func Reject(in *Input, unusable ingest.Unusable) Rejection {
	// Bad bytes become U+FFFD, as JSON would make them, before they are measured.
	var payload []byte
	for _, r := range string(unusable.JSON[:min(len(unusable.JSON), rejectedPayloadBytes+utf8.UTFMax)]) {
		if len(payload)+utf8.RuneLen(r) > rejectedPayloadBytes {
			break
		}
		payload = utf8.AppendRune(payload, r)
	}
	return Rejection{
		Subject:  in.Subject,
		Sequence: in.Sequence,
		Reason:   unusable.Reason.Error(),
		Payload:  string(payload),
		Time:     time.Unix(0, in.Stamp).UTC(),
	}
}

// RejectionPlace orders a partition's rejections: by their message, and then by
// their number within it.
type RejectionPlace struct {
	Stamp    int64
	Number   int
	Sequence uint64
}

// After reports whether p may come after other. Neither measure will do alone:
// sequences start again in a new stream, and stamps when a clock is set back.
func (p RejectionPlace) After(other RejectionPlace) bool {
	return p.Sequence > other.Sequence || cmp.Or(cmp.Compare(p.Stamp, other.Stamp), cmp.Compare(p.Number, other.Number)) > 0
}

const placeHeader = "Forecastd-Place"

// Reject publishes a rejection.
func (s *Sender) Reject(ctx context.Context, partition int, place RejectionPlace, r Rejection) error {
	payload, err := json.Marshal(r)
	if err != nil {
		return fmt.Errorf("encode a rejection: %w", err)
	}
	return s.send(ctx, &nats.Msg{
		Subject: s.broker.names.inner("rejected", strconv.Itoa(partition)),
		Header:  nats.Header{placeHeader: {fmt.Sprint(place.Stamp, place.Number, place.Sequence)}},
		Data:    payload,
	})
}

// LastRejection returns the place of a partition's newest stored rejection.
func (s *Streams) LastRejection(ctx context.Context, partition int) (RejectionPlace, error) {
	var place RejectionPlace
	msg, err := lastMessage(ctx, s.byKind[rejectedStream], s.names.public("rejected", strconv.Itoa(partition)))
	if msg != nil {
		_, _ = fmt.Sscan(msg.Header.Get(placeHeader), &place.Stamp, &place.Number, &place.Sequence) // Without a place, none is held back.
	}
	return place, err
}

// Rejections returns up to n of the newest rejections, newest first.
func (b *Broker) Rejections(ctx context.Context, n int) ([]Rejection, error) {
	stream, err := b.open(ctx, rejectedStream)
	if err != nil {
		return nil, err
	}
	n = max(n, 0)
	end := stream.CachedInfo().State.LastSeq
	first := end - min(end, uint64(n)) + 1
	list, err := scanJSON[Rejection](ctx, b, rejectedStream, jetstream.ConsumerConfig{
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: first,
	})
	slices.Reverse(list)
	return list[:min(len(list), n)], err
}
