// Package facts holds what every worker must know whole, whichever sites it
// owns: descriptions of sites, renames, weather and the like.
//
// A fact is the fold of the messages that were sent under one kind and key, in
// the order of their stamps. Messages are kept as sent, so the stream, the store
// and the backup carry every kind alike, and only a [Kind] knows what its own mean.
package facts

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
)

// Message is one thing said of a fact.
type Message struct {
	// Kind is the name of a [Kind], and Key one subject token, such as a site's id.
	Kind, Key string
	// Stamp is when the server first stored the message, in Unix nanoseconds.
	Stamp int64
	// Restored marks an old message written back from a store or a backup.
	Restored bool
	// Payload is JSON.
	Payload []byte
}

// PayloadBytes leaves room in a message for the header with which it is written back.
const PayloadBytes = limits.MessageBytes - 1<<10

// CheckPayload returns the JSON of a payload, or why no kind can use it.
func CheckPayload(payload []byte) ([]byte, error) {
	if len(payload) > PayloadBytes {
		return nil, fmt.Errorf("the message is past the limit of %d KiB", PayloadBytes>>10)
	}
	payload = bytes.TrimSpace(bytes.TrimPrefix(payload, []byte("\ufeff")))
	if json.Valid(payload) {
		return payload, nil
	}
	return nil, fmt.Errorf("bad JSON: %w", json.Unmarshal(payload, new(json.RawMessage)))
}

// Kind says what one kind's messages mean. Its functions must depend on nothing
// but their arguments, so that every worker and every rebuild agrees.
type Kind[T any] struct {
	// Name is a subject token. It is stored, so it never changes.
	Name string
	// Fact, unless nil, returns the fact that a key names, where one has several keys.
	Fact func(key string) string
	// Derived says that workers make the fact, and that each message replaces the
	// last. A store keeps only the newest.
	Derived bool
	// Check returns the parts of a message that Fold passes over. It may be nil.
	Check func(Message) []ingest.Unusable
	// Fold returns a fact after some more of its messages, oldest first. It starts
	// from the zero value, and must leave held as it is: others may be reading it.
	Fold func(held T, messages []Message) T
}

// FactOf returns the fact that a key's messages are about.
func (k *Kind[T]) FactOf(key string) string {
	if k.Fact == nil {
		return key
	}
	return k.Fact(key)
}

// FoldAll returns the facts that messages make, in whatever order they are given.
func (k *Kind[T]) FoldAll(messages []Message) map[string]T {
	byFact := map[string][]Message{}
	for _, m := range messages {
		fact := k.FactOf(m.Key)
		byFact[fact] = append(byFact[fact], m)
	}
	held := make(map[string]T, len(byFact))
	for fact, own := range byFact {
		held[fact] = k.Fold(held[fact], InOrder(own))
	}
	return held
}

// InOrder sorts the messages of a kind oldest first, and drops those that were restored twice.
func InOrder(messages []Message) []Message {
	slices.SortStableFunc(messages, func(a, b Message) int { return cmp.Or(cmp.Compare(a.Stamp, b.Stamp), cmp.Compare(a.Key, b.Key)) })
	return slices.CompactFunc(messages, func(a, b Message) bool { return a.Stamp == b.Stamp && a.Key == b.Key })
}

// Clock keeps each fact's stamps rising, even if the server's clock stands still
// or is set back. A stamp then names one message, and restoring it twice is harmless.
type Clock struct{ latest map[[2]string]int64 }

// Note takes each message in the order stored, and moves a new one's stamp past
// those before it.
func (c *Clock) Note(m *Message) {
	if c.latest == nil {
		c.latest = map[[2]string]int64{}
	}
	fact := [2]string{m.Kind, m.Key}
	if !m.Restored {
		m.Stamp = max(m.Stamp, c.latest[fact]+1)
	}
	c.latest[fact] = max(c.latest[fact], m.Stamp)
}
