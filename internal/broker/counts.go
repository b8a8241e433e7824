package broker

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/ledger"
)

// Input is a message of the counts stream, decoded.
type Input struct {
	// Subject is the one that the sender used.
	Subject string
	// Site is empty if the subject names none.
	Site      string
	Partition int
	Sequence  uint64
	// Stamp is when the server stored it, in Unix nanoseconds.
	Stamp int64
	// Pending is the number of messages behind it.
	Pending  uint64
	Bytes    int
	More     bool
	Items    []ledger.Item
	Unusable []ingest.Unusable
}

// mostUnusable bounds what one message can add to the rejections.
const mostUnusable = 2000

// Refuse adds one of the message's items to its unusable parts.
func (in *Input) Refuse(item ledger.Item, reason error) {
	if len(in.Unusable) >= mostUnusable {
		return
	}
	var text []byte
	if item.Record != nil {
		text, _ = item.Record.MarshalJSON() // It was decoded from JSON.
	}
	in.Unusable = append(in.Unusable, ingest.Unusable{JSON: text, Reason: reason})
}

func (n names) decode(msg jetstream.Msg, meta *jetstream.MsgMetadata, cal ingest.Calendar) *Input {
	in := &Input{
		Subject: msg.Subject(), Sequence: meta.Sequence.Stream, Stamp: meta.Timestamp.UnixNano(),
		Pending: meta.NumPending, Bytes: len(msg.Data()),
	}
	for name := range msg.Headers() {
		in.More = in.More || strings.EqualFold(name, MoreHeader)
	}
	partition, verb, site := n.parseLog(in.Subject)
	in.Partition = max(partition, 0)
	err := ingest.CheckSiteID(site)
	if partition != PartitionOf(site) {
		err = cmp.Or(err, errors.New("this one is forecastd's own"))
	} else if verb == verbCounts {
		in.Subject = n.public("counts", site)
	}
	if err != nil {
		in.Unusable = []ingest.Unusable{{JSON: msg.Data(), Reason: fmt.Errorf("the subject must be %s: %w", n.public("counts", "<site>"), err)}}
		return in
	}
	in.Site = site
	if verb == verbRestore {
		in.decodeRestored(msg.Data(), cal)
		return in
	}
	var records []ingest.Record
	records, in.Unusable = ingest.Decode(msg.Data(), cal, meta.Timestamp)
	in.Items = make([]ledger.Item, len(records))
	for i := range records {
		in.Items[i] = ledger.Item{Stamp: in.Stamp, Record: &records[i]}
	}
	return in
}

// parseLog splits a stored subject. The partition is -1 if it names none. Of a
// subject that the server could not map, the site is all that follows "counts".
func (n names) parseLog(subject string) (partition int, verb, site string) {
	partition = -1
	rest, mapped := strings.CutPrefix(subject[min(len(n)+1, len(subject)):], "_.log.")
	if mapped {
		var token string
		token, rest, _ = strings.Cut(rest, ".")
		if p, err := strconv.Atoi(token); err == nil && p >= 0 && p < Partitions && strconv.Itoa(p) == token {
			partition = p
		}
	}
	verb, site, _ = strings.Cut(rest, ".")
	return partition, verb, site
}

func (in *Input) decodeRestored(payload []byte, cal ingest.Calendar) {
	var elements []json.RawMessage
	if err := json.Unmarshal(payload, &elements); err != nil {
		in.Unusable = []ingest.Unusable{{JSON: payload, Reason: fmt.Errorf("bad JSON: %w", err)}}
	}
	for _, element := range elements {
		if _, item, err := ledger.DecodeItem(element, cal); err != nil {
			in.Unusable = append(in.Unusable, ingest.Unusable{JSON: element, Reason: err})
		} else {
			in.Items = append(in.Items, item)
		}
	}
}

// filters returns the subjects of some partitions, or nil for all of them.
func (n names) filters(partitions []int) []string {
	if len(partitions) == Partitions {
		return nil
	}
	var filters []string
	for _, p := range partitions {
		filters = append(filters, n.logFilters(p)...)
	}
	return filters
}

// FollowCounts delivers the messages of some partitions that come after a
// sequence, until ctx ends or the reading breaks.
func (s *Streams) FollowCounts(ctx context.Context, cal ingest.Calendar, partitions []int, after uint64, each func(*Input) error) error {
	return s.follow(ctx, reading{
		stream: countsStream,
		config: jetstream.ConsumerConfig{
			DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: after + 1,
			FilterSubjects: s.names.filters(partitions),
		},
		each: func(msg jetstream.Msg, meta *jetstream.MsgMetadata) error {
			return each(s.names.decode(msg, meta, cal))
		},
	})
}

// ScanCounts delivers the messages stored so far for one site, or for all if site is empty.
func (b *Broker) ScanCounts(ctx context.Context, cal ingest.Calendar, site string, each func(*Input) error) error {
	stream, err := b.open(ctx, countsStream)
	if err != nil {
		return err
	}
	filter := ">"
	if site != "" {
		filter = b.names.log("*", site)
	}
	// The end is fixed now, so that a busy stream or a lagging replica changes nothing.
	end, err := last(ctx, stream, filter)
	if end == nil {
		return err
	}
	err = b.follow(ctx, reading{
		stream: countsStream,
		config: jetstream.ConsumerConfig{FilterSubject: filter},
		each: func(msg jetstream.Msg, meta *jetstream.MsgMetadata) error {
			if err := each(b.names.decode(msg, meta, cal)); err != nil || meta.Sequence.Stream < end.Sequence {
				return err
			}
			return errFinished
		},
	})
	if errors.Is(err, errFinished) {
		return nil
	}
	return err
}

// End returns the sequence of the newest message in some partitions, or zero.
func (s *Streams) End(ctx context.Context, partitions []int) (uint64, error) {
	filters := s.names.filters(partitions)
	if filters == nil {
		filters = []string{">"}
	}
	var end uint64
	for _, filter := range filters {
		msg, err := last(ctx, s.counts, filter)
		if err != nil {
			return 0, err
		}
		if msg != nil {
			end = max(end, msg.Sequence)
		}
	}
	return end, nil
}

// LastSequence returns the sequence of the counts stream's newest message.
func (b *Broker) LastSequence(ctx context.Context) (uint64, error) {
	stream, err := b.open(ctx, countsStream)
	if err != nil {
		return 0, err
	}
	return stream.CachedInfo().State.LastSeq, nil
}

// First returns the counts stream's first sequence.
func (s *Streams) First() uint64 { return s.first }

// Holds reports whether the counts stream has a message with this sequence and stamp.
func (s *Streams) Holds(ctx context.Context, sequence uint64, stamp int64) (bool, error) {
	msg, err := s.counts.GetMsg(ctx, sequence)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return false, nil
	}
	if err != nil {
		return false, fmt.Errorf("read count message %d: %w", sequence, err)
	}
	return msg.Time.Equal(time.Unix(0, stamp)), nil
}

// Sites returns the ids of the sites that have been sent anything, sorted.
func (b *Broker) Sites(ctx context.Context) ([]string, error) {
	stream, err := b.open(ctx, countsStream)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, ackTimeout)
	defer cancel()
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(b.names.inner("log", ">")))
	if err != nil {
		return nil, fmt.Errorf("list the sites: %w", err)
	}
	sites := make([]string, 0, len(info.State.Subjects))
	for subject := range info.State.Subjects {
		sites = append(sites, lastToken(subject))
	}
	slices.Sort(sites)
	return slices.Compact(sites), nil
}
