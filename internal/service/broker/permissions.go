package broker

import (
	"errors"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go"
)

// ExplainDenial returns the error for a subject that the server has forbidden, or
// nil if err is about something else. The server answers no forbidden request: it
// tells the connection, and the request would only time out.
func ExplainDenial(err error) error {
	if !errors.Is(err, nats.ErrPermissionViolation) {
		return nil
	}
	return unsuitable("%v; give this user that permission, or use another", err)
}

// denied returns the error for a publish on this subject, or on any that starts
// so, if the server has just forbidden it.
func (b *Broker) denied(subject string) error {
	err := b.conn.LastError()
	if err == nil || !strings.Contains(err.Error(), strings.TrimSuffix(strconv.Quote(subject), `"`)) {
		return nil
	}
	return ExplainDenial(err)
}

func withoutLastToken(subject string) string { return strings.TrimSuffix(subject, lastToken(subject)) }
