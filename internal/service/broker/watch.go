package broker

import (
	"context"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"
)

// Output says what kind of result a message holds.
type Output string

// The kinds of result, as their subjects name them.
const (
	ForecastOutput Output = "forecast"
	OutlookOutput  Output = "outlook"
	AlertOutput    Output = "alert"
	RejectedOutput Output = "rejected"
)

// Watch delivers results as they are published, one at a time and in the order
// of arrival, until ctx ends. It leaves out outlooks unless asked, and returns once
// the server has the subscriptions.
func (b *Broker) Watch(ctx context.Context, withOutlooks bool, deliver func(Output, []byte)) error {
	messages := make(chan *nats.Msg, 1<<16)
	subjects := []string{b.names.public("forecast", "*"), b.names.public("alert", ">"), b.names.public("rejected")}
	if withOutlooks {
		subjects = append(subjects, b.names.public("outlook", "*"))
	}
	for _, subject := range subjects {
		sub, err := b.conn.ChanSubscribe(subject, messages)
		if err := unsubscribeAfter(ctx, sub, err); err != nil {
			return err
		}
	}
	go func() {
		for {
			select {
			case msg := <-messages:
				kind, _, _ := strings.Cut(strings.TrimPrefix(msg.Subject, b.names.public()), ".")
				deliver(Output(kind), msg.Data)
			case <-ctx.Done():
				return
			}
		}
	}()
	if err := b.conn.Flush(); err != nil {
		return fmt.Errorf("subscribe: %w", err)
	}
	return b.conn.LastError()
}
