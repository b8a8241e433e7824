package broker

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/nats-io/nats.go/jetstream"
)

// leastMessageBytes is the smallest limit on a stream's messages that leaves room for a site's forecast.
const leastMessageBytes = 64 << 10

// isRecord tells the streams of what was sent from those that can be made again.
func isRecord(kind string) bool { return kind == countsStream || kind == factsStream }

// checkSettings refuses a stream whose settings differ from the wanted ones in a
// way that the design cannot bear. Whatever else its operator has set may stay.
func (n names) checkSettings(kind string, have, want jetstream.StreamConfig) error {
	record := isRecord(kind)
	dropsOld := have.MaxAge > 0 || have.Discard == jetstream.DiscardOld && (have.MaxMsgs > 0 || have.MaxBytes > 0)
	missing := slices.IndexFunc(want.Subjects, func(subject string) bool { return !slices.Contains(have.Subjects, subject) })

	var fault string
	switch {
	case missing == 0 || !reflect.DeepEqual(have.SubjectTransform, want.SubjectTransform):
		fault = fmt.Sprintf("exists but is not laid out for the network %q; remove it, or choose another network name", n)
	case missing > 0:
		fault = fmt.Sprintf("does not take the subject %s; add it", want.Subjects[missing])
	case have.Retention != jetstream.LimitsPolicy:
		fault = fmt.Sprintf("has %s retention, which removes each message once it is read; set its retention to limits", have.Retention)
	case record && (dropsOld || have.MaxMsgsPerSubject > 0):
		fault = "is the record of what was sent, but is set to drop old messages; remove its limits on age and messages, and set it to discard new"
	case kind != rejectedStream && dropsOld:
		fault = "is set to drop old messages, and with them the present state of quiet sites; limit it by messages per subject alone"
	case record && (have.Storage != jetstream.FileStorage || have.PersistMode == jetstream.AsyncPersistMode):
		fault = "acknowledges messages that it has not written to disk; make it anew with file storage and the default persist mode"
	case record && (have.AllowMsgTTL || have.AllowRollup):
		fault = "lets senders make messages expire or replace older ones; make it anew without TTLs and roll-ups"
	case have.Sealed:
		fault = "is sealed, and takes no more messages; remove it"
	case have.NoAck:
		fault = "sends no acknowledgements; turn them on"
	case have.DiscardNewPerSubject:
		fault = "refuses a site's next result instead of dropping its oldest; turn off discard_new_per_subject"
	case have.MaxMsgSize > 0 && have.MaxMsgSize < leastMessageBytes:
		fault = fmt.Sprintf("takes no message over %d bytes; remove that limit", have.MaxMsgSize)
	case want.RePublish != nil && !reflect.DeepEqual(have.RePublish, want.RePublish):
		fault = fmt.Sprintf("no longer passes its messages on to subscribers; have it republish %s to %s", want.RePublish.Source, want.RePublish.Destination)
	case !want.DenyPurge && have.DenyPurge:
		fault = "denies purging, by which a retired site's results are removed; remove it, and it is made anew"
	default:
		return nil
	}
	return unsuitable("the stream %s %s", have.Name, fault)
}

// storageShares gives the percentage of [Layout.MaxBytes] that a kind of stream
// may take, in proportion to what a site stores there in some years. A kind that
// is not listed has smallShare.
var storageShares = map[string]int64{countsStream: 40, forecastsStream: 20, factsStream: 15}

const smallShare = 4

// wanted returns the settings with which a stream is made.
func (spec streamSpec) wanted(n names, layout Layout) jetstream.StreamConfig {
	cfg := spec.config(n, layout)
	cfg.Name = n.stream(spec.kind)
	if layout.MaxBytes == 0 {
		return cfg
	}
	share, listed := storageShares[spec.kind]
	if !listed {
		share = smallShare
	}
	cfg.MaxBytes = layout.MaxBytes / 100 * share
	if spec.kind != rejectedStream {
		cfg.Discard = jetstream.DiscardNew
	}
	return cfg
}

// checkRoom says so if a stream has reached a limit at which it refuses messages.
// Within a hundredth of its size, some already do not fit.
func checkRoom(info *jetstream.StreamInfo) error {
	c, state := info.Config, info.State
	switch {
	case c.Discard != jetstream.DiscardNew:
		return nil
	case c.MaxBytes > 0 && int64(state.Bytes) > c.MaxBytes-max(c.MaxBytes/100, 512):
		return fmt.Errorf("the stream %s is full at %d bytes, and refuses what is sent; raise its max_bytes, or nats_storage_mb", c.Name, c.MaxBytes)
	case c.MaxMsgs > 0 && int64(state.Msgs) >= c.MaxMsgs:
		return fmt.Errorf("the stream %s is full at %d messages, and refuses what is sent; raise its max_msgs", c.Name, c.MaxMsgs)
	default:
		return nil
	}
}
