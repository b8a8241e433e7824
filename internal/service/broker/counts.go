package broker

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

// noteGaps has a reading of the whole stream set [Input.Unreadable]. The server says
// nothing of damaged messages until it next checks its files, and then counts them as deleted.
func noteGaps(stream jetstream.Stream, after uint64, each func(*Input) error) func(*Input) error {
	state := stream.CachedInfo().State
	next := max(after+1, state.FirstSeq)
	deleted := uint64(max(state.NumDeleted, 0))
	return func(in *Input) error {
		missing := in.Sequence - min(next, in.Sequence)
		known := min(missing, deleted)
		in.Unreadable = missing - known
		deleted -= known
		next = in.Sequence + 1
		return each(in)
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
	if len(partitions) == Partitions {
		each = noteGaps(s.byKind[countsStream], after, each)
	}
	literal := literalThrough(s.byKind[countsStream])
	return s.follow(ctx, reading{
		stream: countsStream,
		config: jetstream.ConsumerConfig{
			DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: after + 1,
			FilterSubjects: s.names.filters(partitions),
		},
		each: func(msg jetstream.Msg, meta *jetstream.MsgMetadata) error {
			return each(s.names.decode(msg, meta, cal, literal))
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
	} else {
		each = noteGaps(stream, 0, each)
	}
	// The end is fixed now, so that a busy stream or a lagging replica changes nothing.
	end, err := lastMessage(ctx, stream, filter)
	if end == nil {
		return err
	}
	literal := literalThrough(stream)
	err = b.follow(ctx, reading{
		stream: countsStream,
		config: jetstream.ConsumerConfig{FilterSubject: filter},
		each: func(msg jetstream.Msg, meta *jetstream.MsgMetadata) error {
			if err := each(b.names.decode(msg, meta, cal, literal)); err != nil {
				return err
			}
			if meta.Sequence.Stream >= end.Sequence {
				return errFinished
			}
			return nil
		},
	})
	if errors.Is(err, errFinished) {
		return nil
	}
	return err
}

// EachItem visits every record and retirement stored so far, for a backup. It
// fails rather than pass over a message that the server cannot read.
func (b *Broker) EachItem(ctx context.Context, cal ingest.Calendar, visit func(site string, item ledger.Item) error) error {
	return b.ScanCounts(ctx, cal, "", func(in *Input) error {
		if in.Unreadable > 0 {
			return fmt.Errorf("the server cannot read message %d of the counts stream, so the backup would lack counts; check its disk, "+
				"then delete that stream while the daemon runs, which writes its own copy of the counts back", in.Sequence-1)
		}
		for _, item := range in.Items {
			if err := visit(in.Site, item); err != nil {
				return err
			}
		}
		return nil
	})
}

// End returns the sequence of the newest message in some partitions, or zero.
func (s *Streams) End(ctx context.Context, partitions []int) (uint64, error) {
	filters := s.names.filters(partitions)
	if filters == nil {
		filters = []string{">"}
	}
	var end uint64
	for _, filter := range filters {
		msg, err := lastMessage(ctx, s.byKind[countsStream], filter)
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

// Lost returns the number of messages that the counts stream once held and holds no more.
func (s *Streams) Lost() uint64 { return lostFrom(s.byKind[countsStream]) }

// lostFrom goes by the stream as it was when it was opened.
func lostFrom(stream jetstream.Stream) uint64 {
	state := stream.CachedInfo().State
	return state.LastSeq - min(state.Msgs, state.LastSeq)
}

// Holds reports whether the counts stream has a message with this sequence and stamp.
func (s *Streams) Holds(ctx context.Context, sequence uint64, stamp int64) (bool, error) {
	return holds(ctx, s.byKind[countsStream], sequence, stamp)
}

func holds(ctx context.Context, stream jetstream.Stream, sequence uint64, stamp int64) (bool, error) {
	msg, err := stream.GetMsg(ctx, sequence)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return false, nil
	}
	if err != nil {
		return false, fmt.Errorf("read message %d of %s: %w", sequence, stream.CachedInfo().Config.Name, err)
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
