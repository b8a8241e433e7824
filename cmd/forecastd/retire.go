package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

func init() { commands = append(commands, retireCommand) }

func retireCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "retire SITE",
		Short: "Stop forecasting a site that is no longer trapped",
		Long: `Retire a site, named by its id or its name. Its forecasts are removed, its
alerts resolve, and it leaves the page.

Its counts are kept. A count in a later period brings it back with its history;
sending its old counts again does not.`,
		Example: `  forecastd retire "North Field"`,
		Args:    cobra.ExactArgs(1),
		RunE:    retire,
	}
	addClientFlags(cmd)
	return cmd
}

func retire(cmd *cobra.Command, args []string) error {
	c, err := connect(cmd)
	if err != nil {
		return err
	}
	defer c.conn.Close()
	ctx := cmd.Context()
	known, err := c.Sites(ctx)
	if err != nil {
		return err
	}
	forecast, err := latestForecast(ctx, c.Broker, findSite(known, args[0]))
	if err != nil {
		return err
	}
	cal, err := c.calendar(cmd)
	if err != nil {
		return err
	}
	origin, err := ingest.ParseTime(forecast.Origin)
	if err != nil {
		return err
	}
	// The origin's last day still covers all its counts if the step is shortened.
	through := ingest.LocalTime(cal.Start(cal.Period(origin)+1).AddDate(0, 0, -1))
	sender := c.NewSender()
	if err = sender.Restore(ctx, forecast.Site, []ledger.Item{{RetiredThrough: through}}, false); err == nil {
		err = sender.Wait(ctx)
	}
	if err == nil {
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "Retired %s. Its counts are kept, and a count after %s brings it back.\n", plain.Terminal(forecast.Site), through)
	}
	return err
}

// findSite returns the known id that an id or a name stands for, as publish would read it.
func findSite(known []string, name string) string {
	id := ingest.SiteID(name)
	for _, matches := range []func(string) bool{
		func(other string) bool { return other == name },
		func(other string) bool { return other == id },
		func(other string) bool { return strings.EqualFold(other, id) },
	} {
		if i := slices.IndexFunc(known, matches); i >= 0 {
			return known[i]
		}
	}
	return id
}
