package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/online"
)

func init() { commands = append(commands, watchCommand) }

func watchCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "watch",
		Short: "Print forecasts and alerts as they come",
		Long:  "Print forecasts and alerts as they come, until Ctrl-C. Rejections go to standard error.",
		Example: `  forecastd watch
  forecastd watch --json | jq 'select(.kind) | .summary'`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return watch(cmd, asJSON) },
	}
	addClientFlags(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print each message as it was published, one a line")
	return cmd
}

func watch(cmd *cobra.Command, asJSON bool) error {
	signalled, stop := untilSignal(cmd)
	defer stop()
	ctx, fail := context.WithCancelCause(signalled)
	defer fail(nil)
	c, err := connect(cmd, nats.MaxReconnects(-1), nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(*nats.Conn, error) { tell(cmd, "NATS is out of reach; waiting for it") }),
		nats.ReconnectHandler(func(*nats.Conn) { tell(cmd, "Watching again.") }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { tell(cmd, "warning: %v", err) }),
		nats.ClosedHandler(func(conn *nats.Conn) { fail(errors.Join(nats.ErrConnectionClosed, conn.LastError())) }))
	if err != nil {
		return err
	}
	defer c.conn.Close()
	err = c.Watch(ctx, func(kind broker.Output, payload []byte) {
		var err error
		switch out := cmd.OutOrStdout(); {
		case kind == broker.RejectedOutput:
			printRejection(cmd, payload)
		case asJSON:
			_, err = fmt.Fprintf(out, "%s\n", payload)
		case kind == broker.AlertOutput:
			err = printAlert(out, payload)
		default:
			err = printOutlook(out, payload)
		}
		if err != nil {
			fail(err)
		}
	})
	if err != nil {
		return err
	}
	tell(cmd, "Watching the network %s. Ctrl-C stops.", c.Network)
	if <-ctx.Done(); signalled.Err() != nil {
		return nil
	}
	return context.Cause(ctx)
}

func printRejection(cmd *cobra.Command, payload []byte) {
	var r broker.Rejection
	if json.Unmarshal(payload, &r) == nil {
		tell(cmd, "rejected on %s: %s", r.Subject, r.Reason)
	}
}

func printAlert(w io.Writer, payload []byte) error {
	var a alerts.Alert
	if json.Unmarshal(payload, &a) != nil {
		return nil //nolint:nilerr // Anyone may publish on the subject; only alerts are shown.
	}
	_, err := fmt.Fprintln(w, plain.Terminal(fmt.Sprintf("%s  %s  %s alert %s: %s", a.Period, a.Site, a.Kind, strings.ToUpper(a.State), a.Summary)))
	return err
}

// printOutlook prints a forecast's first lead, a line for each species.
func printOutlook(w io.Writer, payload []byte) error {
	var f online.Forecast
	if json.Unmarshal(payload, &f) != nil {
		return nil //nolint:nilerr // As in printAlert.
	}
	var text strings.Builder
	for _, p := range f.Forecasts {
		if p.Lead == 1 {
			text.WriteString(plain.Terminal(fmt.Sprintf("%s  %s  %s from %s: %s", f.Origin, cmp.Or(f.Name, f.Site), p.Species, p.Start, outlook(p))) + "\n")
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// outlook words a prediction by its median and its widest interval.
func outlook(p online.Prediction) string {
	text := plain.Rate(p.Median)
	if n := len(p.Intervals); n > 0 {
		widest := p.Intervals[n-1]
		text += fmt.Sprintf(" (%.4g%%: %s)", 100*widest.Level, span(widest))
	}
	if p.Exceedance != nil {
		text += ", " + plain.Percent(*p.Exceedance) + " chance of passing the threshold"
	}
	return text
}
