package natsd

import (
	"errors"
	"strings"

	"github.com/nats-io/nats-server/v2/server"
)

// Fault returns the failed write that has stopped a stream, or nil. Such a
// stream refuses every message until the server is started again.
func (s *Server) Fault() error {
	if !s.nats.JetStreamEnabled() {
		return errors.New("JetStream has shut itself down")
	}
	for _, fault := range s.nats.Healthz(&server.HealthzOptions{Details: true}).Errors {
		if strings.Contains(fault.Error, "write error") {
			return errors.New(fault.Error)
		}
	}
	return nil
}
