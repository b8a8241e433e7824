package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/nats-io/nats.go"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/printout"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/online"
)

// Watcher prints a network's messages as they come.
type Watcher struct {
	// JSON asks for each message as it was published, one a line.
	JSON bool
	// Outlooks asks for those too. Programs that read the JSON take whatever is
	// not an alert for a forecast, so they are not there by default.
	Outlooks bool
	// Out receives forecasts and alerts, and Notices rejections and the state of
	// the connection.
	Out, Notices io.Writer
}

// Watch prints until ctx ends, which is no error. It has a connection of its
// own, which waits out any outage.
func (w Watcher) Watch(ctx context.Context, cfg config.Config) error {
	watching, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	c, err := connect(cfg,
		nats.MaxReconnects(-1),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(*nats.Conn, error) { plain.Tell(w.Notices, "NATS is out of reach; waiting for it") }),
		nats.ReconnectHandler(func(*nats.Conn) { plain.Tell(w.Notices, "Watching again.") }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { plain.Tell(w.Notices, "warning: %v", err) }),
		nats.ClosedHandler(func(conn *nats.Conn) { fail(errors.Join(nats.ErrConnectionClosed, conn.LastError())) }))
	if err != nil {
		return err
	}
	defer c.Close()
	err = c.broker.Watch(watching, w.Outlooks, func(kind broker.Output, payload []byte) {
		if err := w.print(kind, payload); err != nil {
			fail(err)
		}
	})
	if err != nil {
		return err
	}
	plain.Tell(w.Notices, "Watching the network %s. Ctrl-C stops.", cfg.Network)
	<-watching.Done()
	if ctx.Err() == nil {
		return context.Cause(watching)
	}
	return nil
}

// print shows one message. Anyone may publish on the subjects, so what cannot be
// decoded is passed over.
func (w Watcher) print(kind broker.Output, payload []byte) error {
	switch {
	case kind == broker.RejectedOutput:
		var rejection broker.Rejection
		if json.Unmarshal(payload, &rejection) == nil {
			plain.Tell(w.Notices, "rejected on %s: %s", rejection.Subject, rejection.Reason)
		}
	case w.JSON:
		_, err := fmt.Fprintf(w.Out, "%s\n", payload)
		return err
	case kind == broker.AlertOutput:
		var alert alerts.Alert
		if json.Unmarshal(payload, &alert) == nil {
			return printout.Alert(w.Out, alert)
		}
	case kind == broker.OutlookOutput:
		var made outlook.Outlook
		if json.Unmarshal(payload, &made) == nil {
			return printout.ComingEvents(w.Out, &made)
		}
	default:
		var forecast online.Forecast
		if json.Unmarshal(payload, &forecast) == nil {
			return printout.FirstLead(w.Out, &forecast)
		}
	}
	return nil
}
