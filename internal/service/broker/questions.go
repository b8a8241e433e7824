package broker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/fnv"

	"github.com/nats-io/nats.go"
)

// A question asks a worker for a document, which may be larger than a message.
type question struct {
	Query json.RawMessage
	// Held is the version that the asker has, or 0.
	Held   uint64
	Offset int
}

// answerPart is a part of a document. It has no bytes if the asker holds that version.
type answerPart struct {
	Version uint64
	Size    int
	Bytes   []byte
}

// Document is a worker's answer, with a hash of it. A Version of 0 is no answer.
type Document struct {
	Version uint64
	Bytes   []byte
}

// NewDocument gives some bytes their version.
func NewDocument(content []byte) Document {
	hash := fnv.New64a()
	_, _ = hash.Write(content) // It cannot fail.
	return Document{hash.Sum64() | 1, content}
}

// ErrUnanswered means that no worker could answer a question just now.
var ErrUnanswered = errors.New("no worker answered")

// Answer has the worker answer questions on a topic until ctx ends, each in a
// goroutine of its own. It keeps silent where answer says that one is not its own.
func Answer[Q any](ctx context.Context, b *Broker, topic string, anyOne bool, answer func(Q) (doc Document, own bool)) error {
	reply := func(msg *nats.Msg) {
		var (
			q     question
			query Q
		)
		if json.Unmarshal(msg.Data, &q) != nil || json.Unmarshal(q.Query, &query) != nil {
			return
		}
		doc, own := answer(query)
		if !own {
			return
		}
		part := answerPart{Version: doc.Version, Size: len(doc.Bytes)}
		if doc.Version != q.Held {
			rest := doc.Bytes[min(max(q.Offset, 0), len(doc.Bytes)):]
			part.Bytes = rest[:min(len(rest), b.MaxPayload()/2)] // Base 64 adds a third.
		}
		payload, _ := json.Marshal(part) // Numbers and bytes cannot fail.
		_ = msg.Respond(payload)         // The asker will time out.
	}
	queue := ""
	if anyOne {
		queue = "workers"
	}
	sub, err := b.conn.QueueSubscribe(b.names.inner("ask", topic), queue, func(msg *nats.Msg) { go reply(msg) })
	return unsubscribeAfter(ctx, sub, err)
}

// Ask returns a worker's answer, which is held if that is still its version. The
// context must have a deadline.
func Ask[Q any](ctx context.Context, b *Broker, topic string, query Q, held Document) (Document, error) {
	encoded, err := json.Marshal(query)
	if err != nil {
		return Document{}, err
	}
	var doc Document
	for {
		part, err := b.askPart(ctx, topic, question{encoded, held.Version, len(doc.Bytes)})
		switch {
		case err != nil:
			return Document{}, err
		case part.Version == 0:
			return Document{}, ErrUnanswered
		case part.Version == held.Version:
			return held, nil
		case len(doc.Bytes) > 0 && part.Version != doc.Version:
			doc = Document{} // It changed between two parts.
			continue
		}
		doc = Document{part.Version, append(doc.Bytes, part.Bytes...)}
		if len(doc.Bytes) >= part.Size {
			return doc, nil
		}
	}
}

func (b *Broker) askPart(ctx context.Context, topic string, q question) (part answerPart, err error) {
	payload, _ := json.Marshal(q) // Its query is valid JSON.
	msg, err := b.conn.RequestWithContext(ctx, b.names.inner("ask", topic), payload)
	if err != nil {
		return part, fmt.Errorf("%w: %w", ErrUnanswered, err)
	}
	err = json.Unmarshal(msg.Data, &part)
	return part, err
}

// MayAsk reports whether the credential may ask workers anything. A sensor's may
// not, and would only learn so by timing out.
func (b *Broker) MayAsk() bool {
	subject := b.names.inner("status")
	// The server tells of a forbidden message before it answers the flush.
	return b.conn.Publish(subject, nil) != nil || b.conn.Flush() != nil || b.denied(subject) == nil
}
