package daemon

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/service/broker"
)

// refusals is the kind of fact that says since when a partition, which is its key,
// has refused every new site: a stamp, or 0. With it, a worker that reads old
// messages again refuses no site that was accepted, whatever max_sites is now.
var refusals = facts.Kind[int64]{
	Name:    "refusals",
	Derived: true,
	Fold: func(since int64, messages []facts.Message) int64 {
		for _, m := range messages {
			_ = json.Unmarshal(m.Payload, &since) // Only workers write it, and anything else changes nothing.
		}
		return since
	},
}

// admitSite returns why the first message of a site cannot be taken, if it
// cannot, and apart from that any failure to record the decision.
func (s *session) admitSite(ctx context.Context, in *broker.Input) (refusal, err error) {
	since, recorded := s.refusingSince[in.Partition]
	if !recorded {
		since = s.folder.known.refusals[strconv.Itoa(in.Partition)]
	}
	refusing := since != 0 && in.Stamp >= since
	restored := in.Items[0].Restored
	if s.meta.Sites >= s.cfg.MaxSites && !restored && (refusing || s.isFirstToRead(in)) {
		refusal = fmt.Errorf("a new site is past the limit of %d sites; raise max_sites", s.cfg.MaxSites)
	}
	switch {
	case refusal != nil && !refusing:
		err = s.recordRefusing(ctx, in.Partition, in.Stamp)
	case refusal == nil && refusing && !restored:
		err = s.recordRefusing(ctx, in.Partition, 0)
	}
	return refusal, err
}

// isFirstToRead reports whether no worker can have accepted a message before.
func (s *session) isFirstToRead(in *broker.Input) bool {
	owned := s.partitions[in.Partition]
	return owned != nil && (in.Sequence > owned.end || s.link.embedded() && in.Stamp >= s.started.UnixNano())
}

func (s *session) recordRefusing(ctx context.Context, partition int, since int64) error {
	s.refusingSince[partition] = since
	_, err := s.streams.SendFact(ctx, refusals.Name, strconv.Itoa(partition), strconv.AppendInt(nil, since, 10))
	return err
}
