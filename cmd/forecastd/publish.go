package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/progress"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/online"
)

func init() { commands = append(commands, publishCommand) }

func publishCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "publish FILE",
		Short: "Send a sheet's counts to the daemon",
		Long: `Send a sheet's counts to the daemon, and wait until they are stored.

Sending a sheet twice changes nothing, and sending it with corrected cells
corrects them. To see first how it will be read, use tidy. FILE may be -.`,
		Example: `  forecastd publish counts.csv
  forecastd publish field.xlsx --wide species --site north
  forecastd simulate | forecastd publish -`,
		Args: cobra.ExactArgs(1),
		RunE: publish,
	}
	addClientFlags(cmd)
	addSetting(cmd, "step", "step", "", "the daemon's `STEP`, for checking the sheet when the daemon cannot be asked")
	addReadFlags(cmd)
	return cmd
}

func publish(cmd *cobra.Command, args []string) error {
	c, err := connect(cmd)
	if err != nil {
		return err
	}
	defer c.conn.Close()
	running, err := c.adoptDaemonSettings(cmd)
	if err != nil {
		return err
	}
	sites, err := readSheetForDaemon(cmd, c.settings, args[0])
	if err != nil {
		return err
	}
	var counts, missing int
	for _, site := range sites {
		if _, err := online.Observations(c.Config, site.Records); err != nil {
			return fmt.Errorf("%s: site %s: %w", args[0], site.Name, err)
		}
		for _, record := range site.Records {
			for _, count := range record.Counts {
				if math.IsNaN(count.Value) {
					missing++
				} else {
					counts++
				}
			}
		}
	}
	// A sensor's credential may send counts but not list sites.
	if known, err := c.Sites(cmd.Context()); err == nil {
		if err := matchKnownSites(cmd.Context(), c.Broker, sites, known); err != nil {
			return err
		}
	} else if running {
		return err
	}
	if err := sendSites(cmd, c.Broker, sites); err != nil {
		return fmt.Errorf("%w\nSome counts may not be stored; it is safe to send the whole sheet again", err)
	}
	if !running {
		tell(cmd, "warning: no daemon answered; the counts are stored, and will be forecast when one runs")
	}
	also := ""
	if missing > 0 {
		also = fmt.Sprintf(", and marked %d as not counted", missing)
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "Published %s for %s%s.\n", counted(counts, "count"), counted(len(sites), "site"), also)
	return err
}

// matchKnownSites gives sites the ids that the network already has for them. A
// site that is known under the same name in any letter case keeps that name.
func matchKnownSites(ctx context.Context, b *broker.Broker, sites []sheet.Site, known []string) error {
	byFold := make(map[string]string, len(known))
	for _, id := range slices.Backward(known) {
		byFold[strings.ToLower(id)] = id
	}
	for i := range sites {
		site := &sites[i]
		own := site.ID
		if _, exact := slices.BinarySearch(known, own); !exact {
			id, found := byFold[strings.ToLower(own)]
			if !found {
				continue
			}
			site.ID = id
		}
		name, err := displayName(ctx, b, site.ID)
		switch {
		case err != nil:
			return err
		case site.Name == own && name != "", strings.EqualFold(site.Name, name), name == "" && site.ID != own && site.Name == own:
			site.Name = ""
		case name != "":
			return fmt.Errorf("the sheet's site %q and the network's site %q would share the id %s; if they are one site, use that name or the id, and if not, rename one",
				site.Name, name, site.ID)
		}
	}
	return nil
}

func displayName(ctx context.Context, b *broker.Broker, id string) (string, error) {
	forecast, err := latestForecast(ctx, b, id)
	if errors.Is(err, broker.ErrNoForecast) {
		return "", nil
	}
	return forecast.Name, err
}

func latestForecast(ctx context.Context, b *broker.Broker, id string) (forecast online.Forecast, err error) {
	payload, err := b.Latest(ctx, id)
	if err == nil {
		err = json.Unmarshal(payload, &forecast)
	}
	return forecast, err
}

func sendSites(cmd *cobra.Command, b *broker.Broker, sites []sheet.Site) error {
	bar := progress.New(cmd.ErrOrStderr(), "sending", len(sites))
	defer bar.Close()
	sender := b.NewSender()
	for _, site := range sites {
		// The name need travel only once.
		name := site.Name
		for i := range site.Records {
			site.Records[i].Site, name = name, ""
		}
		if err := sender.Records(cmd.Context(), site.ID, site.Records); err != nil {
			return err
		}
		bar.Add(1)
	}
	return sender.Wait(cmd.Context())
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
