package natsd

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// HoldMQTT sees to it that every count which an MQTT client had acknowledged is
// stored, from this run or from the last, and returns how many it has sent again.
// It is called once, when the network's streams exist. Clients other than the daemon
// wait until then, lest an old value be stored after its correction.
func (s *Server) HoldMQTT(ctx context.Context, network string) (sentAgain int, err error) {
	if s.mqtt == "" {
		return 0, nil
	}
	defer s.authenticator.admit()
	operator, err := s.jetStream(s.authenticator.token)
	if err != nil {
		return 0, err
	}
	sensors, err := s.jetStream(s.authenticator.mqttToken)
	if err != nil {
		return 0, err
	}
	// Operators' MQTT clients are in the network's own account, and may also describe sites.
	forSensors := sensorSubjects(network)
	forOperators := append(sensorSubjects(network), network+".sites.>")
	var holders []*holder
	for _, account := range []struct {
		js       jetstream.JetStream
		subjects []string
	}{{operator, forOperators}, {sensors, forSensors}} {
		h, err := newHolder(ctx, account.js, operator, network, account.subjects)
		if err != nil {
			return sentAgain, fmt.Errorf("hold MQTT messages: %w", err)
		}
		sent, err := h.sendAgain(ctx)
		sentAgain += sent
		if err != nil {
			return sentAgain, fmt.Errorf("store the MQTT messages of the last run: %w", err)
		}
		holders = append(holders, h)
	}
	s.stopMQTT = s.runHolders(context.WithoutCancel(ctx), holders)
	return sentAgain, nil
}

// jetStream connects within the process. The connection ends with the server.
func (s *Server) jetStream(token string) (jetstream.JetStream, error) {
	conn, err := s.Connect(nats.Token(token), nats.NoReconnect())
	if err != nil {
		return nil, err
	}
	return jetstream.New(conn)
}

// runHolders returns the function that ends MQTT cleanly: it sends the clients
// away, and waits until what they sent is stored. What a failure leaves stays held.
func (s *Server) runHolders(ctx context.Context, holders []*holder) (stop func()) {
	running, cancel := context.WithCancel(ctx)
	var releasing sync.WaitGroup
	for _, h := range holders {
		releasing.Go(func() { h.release(running) })
	}
	return func() {
		s.authenticator.closed.Store(true)
		s.disconnectMQTT()
		cancel()
		releasing.Wait()
		ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
		defer cancel()
		for _, h := range holders {
			_ = h.releaseThrough(ctx, nil) // The next start sends the rest.
		}
	}
}

func (s *Server) disconnectMQTT() {
	clients, err := s.nats.Connz(&server.ConnzOptions{Limit: server.DEFAULT_MAX_CONNECTIONS})
	if err != nil {
		return
	}
	for _, client := range clients.Conns {
		if client.Type == "mqtt" {
			_ = s.nats.DisconnectClientByID(client.Cid) // It has just left.
		}
	}
}
