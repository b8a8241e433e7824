package natsd

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/internal/base/wait"
)

// The server acknowledges an MQTT message at QoS 1 or 2 once it is in a stream of
// its own, which drops at once what no consumer wants. The copy for the counts
// stream may then still wait in a queue, and a stop or a kill would lose it.
//
// So a holder is such a consumer. It keeps each message on disk until the
// network's streams have worked off their queues, and after a restart it sends
// again what it still holds. A count that is stored twice changes nothing.
type holder struct {
	network  string
	stream   jetstream.Stream
	consumer jetstream.Consumer
	// operator reaches the network's streams, whatever account the holder is in.
	operator jetstream.JetStream
}

// The server's names, from its mqtt.go.
const (
	mqttStream = "$MQTT_msgs"
	mqttPrefix = "$MQTT.msgs."
)

// newHolder starts to hold the messages of an account's MQTT clients on some subjects.
func newHolder(ctx context.Context, account, operator jetstream.JetStream, network string, subjects []string) (*holder, error) {
	// The server would make the stream only when the first client connects.
	stream, err := account.Stream(ctx, mqttStream)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = account.CreateStream(ctx, jetstream.StreamConfig{
			Name:      mqttStream,
			Subjects:  []string{mqttPrefix + ">"},
			Retention: jetstream.InterestPolicy,
		})
	}
	if err != nil {
		return nil, err
	}
	cfg := jetstream.ConsumerConfig{Durable: "forecastd", AckPolicy: jetstream.AckAllPolicy, AckWait: time.Second, MaxAckPending: -1}
	for _, subject := range subjects {
		cfg.FilterSubjects = append(cfg.FilterSubjects, mqttPrefix+subject)
	}
	consumer, err := stream.CreateOrUpdateConsumer(ctx, cfg)
	return &holder{network: network, stream: stream, consumer: consumer, operator: operator}, err
}

// sendAgain stores the messages that the last run left, in their order.
func (h *holder) sendAgain(ctx context.Context) (sent int, err error) {
	info := h.consumer.CachedInfo()
	for _, filter := range info.Config.FilterSubjects {
		for next := info.AckFloor.Stream + 1; ; sent++ {
			msg, err := h.stream.GetMsg(ctx, next, jetstream.WithGetMsgSubject(filter))
			if errors.Is(err, jetstream.ErrMsgNotFound) {
				break
			}
			if err != nil {
				return sent, err
			}
			if _, err := h.operator.Publish(ctx, strings.TrimPrefix(msg.Subject, mqttPrefix), msg.Data); err != nil {
				return sent, err
			}
			next = msg.Sequence + 1
		}
	}
	return sent, nil
}

// release lets go of messages as they are stored, until ctx ends. After a failure
// they stay held, and come again.
func (h *holder) release(ctx context.Context) {
	for ctx.Err() == nil {
		if h.releaseNext(ctx) != nil {
			wait.For(ctx, time.Second)
		}
	}
}

// releaseNext waits for a message, and lets go of it with those behind it.
func (h *holder) releaseNext(ctx context.Context) error {
	pull, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	last, err := h.consumer.Next(jetstream.FetchContext(pull))
	if err != nil {
		return err
	}
	return h.releaseThrough(ctx, last)
}

// releaseThrough lets go of a message, which may be nil, and of all that wait behind it.
func (h *holder) releaseThrough(ctx context.Context, last jetstream.Msg) error {
	const most = 10_000
	behind, err := h.consumer.FetchNoWait(most)
	if err != nil {
		return err
	}
	for msg := range behind.Messages() {
		last = msg
	}
	if err := h.awaitQueues(ctx); err != nil || last == nil {
		return err
	}
	return last.DoubleAck(ctx)
}

// codeOtherStream is the server's answer to a publish that expects another stream.
const codeOtherStream jetstream.ErrorCode = 10060

// awaitQueues returns once the streams of counts and of facts have stored all
// that has reached them. Each takes messages in order, so it is sent one that it
// must refuse, and its refusal is awaited.
func (h *holder) awaitQueues(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	for _, inner := range []string{"._.log.probe", "._.facts.probe"} {
		_, err := h.operator.Publish(ctx, h.network+inner, nil, jetstream.WithExpectStream("none"))
		if refusal, ok := errors.AsType[*jetstream.APIError](err); !ok || refusal.ErrorCode != codeOtherStream {
			return fmt.Errorf("wait for the stream of %s: %w", h.network+inner, err)
		}
	}
	return nil
}
