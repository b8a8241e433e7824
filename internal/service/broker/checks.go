package broker

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
)

// The oldest releases 2.x of the server that will do.
const (
	// oldestMinor brought subject transforms and consumers with several filters.
	oldestMinor = 10
	// oldestReplicatedMinor lets a conditional publish name its subject, without
	// which a replicated stream looks at the subject from before its transform.
	oldestReplicatedMinor = 11
)

func checkVersion(version string, replicas int) error {
	var major, minor int
	if _, err := fmt.Sscanf(version, "%d.%d", &major, &minor); err != nil {
		return errors.New("not connected")
	}
	oldest, purpose := oldestMinor, ""
	if replicas > 1 {
		oldest, purpose = oldestReplicatedMinor, " for replicated streams"
	}
	if major < 2 || major == 2 && minor < oldest {
		return unsuitable("the server is version %s, and forecastd needs 2.%d or later%s; upgrade it, or leave out --nats to use the embedded server",
			version, oldest, purpose)
	}
	return nil
}

// checkLimits refuses a stream that would drop what workers rely on. It is asked
// when a session begins, and by every [Streams.Inspect] after.
func (n names) checkLimits(c jetstream.StreamConfig) error {
	drops := c.MaxAge > 0 || c.Discard == jetstream.DiscardOld && (c.MaxMsgs > 0 || c.MaxBytes > 0)
	switch {
	case c.Name == n.stream(countsStream) && (drops || c.MaxMsgsPerSubject > 0):
		return unsuitable("the stream %s is the record of all counts but is set to drop old ones; "+
			"remove its limits on age and messages, and set it to discard new", c.Name)
	case c.Name == n.stream(factsStream) && (drops || c.MaxMsgsPerSubject > 0):
		return unsuitable("the stream %s is the record of descriptions, renames and weather but is set to drop old ones; "+
			"remove its limits on age and messages, and set it to discard new", c.Name)
	case c.Name != n.stream(rejectedStream) && drops:
		return unsuitable("the stream %s is set to drop old messages, and with them the present state of quiet sites; "+
			"limit it by messages per subject alone", c.Name)
	default:
		return nil
	}
}

// Oldest holds the first sequences of the streams of results. Zero is unknown.
type Oldest struct{ Forecast, Alert uint64 }

// Inspect fails if, since [Broker.Ensure], a stream has been deleted, replaced or
// given limits that it must not have. One that does not answer passes.
func (s *Streams) Inspect(ctx context.Context) (Oldest, error) {
	first := map[string]uint64{}
	for kind, created := range s.created {
		name := s.names.stream(kind)
		stream, err := s.js.Stream(ctx, name)
		deleted := errors.Is(err, jetstream.ErrStreamNotFound)
		if err != nil && !deleted {
			continue
		}
		if deleted || !stream.CachedInfo().Created.Equal(created) {
			return Oldest{}, fmt.Errorf("the stream %s was deleted or replaced", name)
		}
		if err := s.names.checkLimits(stream.CachedInfo().Config); err != nil {
			return Oldest{}, err
		}
		first[kind] = stream.CachedInfo().State.FirstSeq
	}
	return Oldest{Forecast: first[forecastsStream], Alert: first[alertsStream]}, nil
}
