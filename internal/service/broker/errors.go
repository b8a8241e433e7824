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
var ErrNoJetStream = errors.New("the NATS server does not offer JetStream: start it with -js and enable JetStream for this account, " +
	"or if it is a leaf node, name the domain of the streams in the setting nats_domain")

// The server's codes for mistakes in the set-up.
const (
	codeSubjectOverlap  jetstream.ErrorCode = 10065
	codeNotClustered    jetstream.ErrorCode = 10074
	codeSizeRequired    jetstream.ErrorCode = 10113
	codeStorageExceeded jetstream.ErrorCode = 10047
	codeStreamTooLarge  jetstream.ErrorCode = 10122
)

func explainSetup(name string, layout Layout, err error) error {
	switch code := apiCode(err); {
	case errors.Is(err, ErrUnsuitable):
		return err
	case isNoResponders(err), errors.Is(err, jetstream.ErrJetStreamNotEnabled), errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		return ErrNoJetStream
	case code == codeNotClustered:
		return unsuitable("%d replicas need a cluster, and this is a single server; use --replicas 1", layout.Replicas)
	case code == codeSizeRequired:
		return unsuitable("this account requires every stream to have a size; set nats_storage_mb to the megabytes that the network may take of it")
	case layout.MaxBytes > 0 && (code == codeStorageExceeded || code == codeStreamTooLarge):
		return unsuitable("this account has no room for the stream %s: %v; lower nats_storage_mb", name, err)
	case code == codeSubjectOverlap:
		return unsuitable("another stream already takes the subjects of %s; remove it, or choose another network name", name)
	default:
		return fmt.Errorf("set up stream %s: %w", name, err)
	}
}
