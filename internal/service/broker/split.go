package broker

import (
	"encoding/json"
	"fmt"

	"github.com/nats-io/nats.go"
)

// headerBytes is more than the headers of any of forecastd's messages take.
const headerBytes = 1 << 10

// MaxPayload returns the size of the largest message that the server takes.
func (b *Broker) MaxPayload() int { return int(b.conn.MaxPayload()) - headerBytes }

// split returns a message as it is or, if it is an array too large for this
// server, as several arrays with the same subject and headers.
func (b *Broker) split(msg *nats.Msg) ([]*nats.Msg, error) {
	if len(msg.Data) <= b.MaxPayload() {
		return []*nats.Msg{msg}, nil
	}
	var elements []json.RawMessage
	if json.Unmarshal(msg.Data, &elements) != nil || len(elements) < 2 {
		// It may yet fit, as it has few headers or none.
		return []*nats.Msg{msg}, nil //nolint:nilerr // Only an array can be split.
	}
	var parts []*nats.Msg
	middle := len(elements) / 2
	for _, half := range [][]json.RawMessage{elements[:middle], elements[middle:]} {
		data, err := json.Marshal(half)
		if err != nil {
			return nil, fmt.Errorf("split a message for %s: %w", msg.Subject, err)
		}
		more, err := b.split(&nats.Msg{Subject: msg.Subject, Header: msg.Header, Data: data})
		if err != nil {
			return nil, err
		}
		parts = append(parts, more...)
	}
	return parts, nil
}
