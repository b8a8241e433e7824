package broker

import (
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// codeWrongLastInFlight is a cluster's answer to a conditional publish while
// another on the same subject is being agreed.
const codeWrongLastInFlight jetstream.ErrorCode = 10164

func apiCode(err error) jetstream.ErrorCode {
	if api, ok := errors.AsType[*jetstream.APIError](err); ok {
		return api.ErrorCode
	}
	return 0
}

// isConflict reports whether a conditional write lost to another writer.
func isConflict(err error) bool {
	code := apiCode(err)
	return code == jetstream.JSErrCodeStreamWrongLastSequence || code == codeWrongLastInFlight || errors.Is(err, jetstream.ErrKeyExists)
}

func isNoResponders(err error) bool {
	return errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrNoStreamResponse)
}

// ErrNoJetStream means that the server has no JetStream, or not yet.
var ErrNoJetStream = errors.New("the NATS server does not offer JetStream: start it with -js, and enable JetStream for this account")

// The server's codes for mistakes in the set-up.
const (
	codeSubjectOverlap jetstream.ErrorCode = 10065
	codeNotClustered   jetstream.ErrorCode = 10074
)

func explainSetup(name string, layout Layout, err error) error {
	switch code := apiCode(err); {
	case errors.Is(err, ErrUnsuitable):
		return err
	case isNoResponders(err), errors.Is(err, jetstream.ErrJetStreamNotEnabled), errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		return ErrNoJetStream
	case code == codeNotClustered:
		return unsuitable("%d replicas need a cluster, and this is a single server; use --replicas 1", layout.Replicas)
	case code == codeSubjectOverlap:
		return unsuitable("another stream already takes the subjects of %s; remove it, or choose another network name", name)
	default:
		return fmt.Errorf("set up stream %s: %w", name, err)
	}
}
