package main

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.etcd.io/bbolt"

	"github.com/forecastd/forecastd/internal/service/broker"
)

// drain times a new worker on a backlog of single visits, beside a consumer that does next to nothing.
func (b *bench) drain(ctx context.Context) error {
	outside, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: b.dir, NoSigs: true})
	if err != nil {
		return err
	}
	outside.Start()
	defer outside.WaitForShutdown()
	defer outside.Shutdown()
	conn, err := nats.Connect(outside.ClientURL())
	if err != nil {
		return err
	}
	defer conn.Close()
	if err := b.fillBacklog(ctx, conn); err != nil {
		return err
	}
	messages := b.sites * b.weeks

	began := time.Now()
	if err := b.consumeBare(ctx, conn, messages); err != nil {
		return err
	}
	bare := time.Since(began)

	w, err := b.start(ctx, outside.ClientURL())
	if err != nil {
		return err
	}
	err = w.settle(ctx, uint64(messages))
	whole := time.Since(w.started)
	rate := func(d time.Duration) float64 { return float64(messages) / d.Seconds() }
	fmt.Fprintf(b.out, "drain of %d messages over %d sites: bare consumer %.0f/s; forecastd %.0f/s (%v, from launch to the last forecast); ratio %.0f%%\n",
		messages, b.sites, rate(bare), rate(whole), whole.Round(time.Millisecond), 100*rate(whole)/rate(bare))
	return errors.Join(err, w.stop())
}

// fillBacklog stores one message for each site and week, week by week.
func (b *bench) fillBacklog(ctx context.Context, conn *nats.Conn) error {
	network, err := broker.New(conn, "traps")
	if err != nil {
		return err
	}
	if _, err := network.Ensure(ctx, broker.Layout{Replicas: 1}); err != nil {
		return err
	}
	sites := b.newSites(b.weeks)
	for n := range b.sites * b.weeks {
		s := sites[n%b.sites]
		payload, err := json.Marshal(s.next())
		switch {
		case err != nil:
		case (n+1)%1000 == 0 || n+1 == b.sites*b.weeks:
			// An acknowledgement now and then keeps the server's queue short.
			err = network.Send(ctx, s.id, payload)
		default:
			err = conn.Publish(s.subject(), payload)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// consumeBare decodes each message, and commits its position after every thousand.
func (b *bench) consumeBare(ctx context.Context, conn *nats.Conn, n int) error {
	db, err := bbolt.Open(filepath.Join(b.dir, "bare.db"), 0o600, nil)
	if err != nil {
		return err
	}
	defer db.Close()
	stream, err := openStream(ctx, conn, "TRAPS_COUNTS")
	if err != nil {
		return err
	}
	consumer, err := stream.OrderedConsumer(ctx, jetstream.OrderedConsumerConfig{})
	if err != nil {
		return err
	}
	messages, err := consumer.Messages(jetstream.PullMaxMessages(10_000))
	if err != nil {
		return err
	}
	defer messages.Stop()
	for read := 1; read <= n; read++ {
		msg, err := messages.Next(jetstream.NextContext(ctx))
		if err != nil {
			return err
		}
		var visit struct {
			Time, Trap string
			Effort     float64
			Counts     map[string]float64
		}
		if err := json.Unmarshal(msg.Data(), &visit); err != nil {
			return err
		}
		if read%1000 == 0 || read == n {
			if err := commitPosition(db, read); err != nil {
				return err
			}
		}
	}
	return nil
}

func commitPosition(db *bbolt.DB, position int) error {
	return db.Update(func(tx *bbolt.Tx) error {
		bucket, err := tx.CreateBucketIfNotExists([]byte("position"))
		if err != nil {
			return err
		}
		return bucket.Put([]byte("position"), binary.AppendVarint(nil, int64(position)))
	})
}
