package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/service/broker"
)

func init() { commands = append(commands, statusCommand) }

func statusCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Say how the running daemon is doing",
		Long:  "Ask each of a network's workers how it is doing. The exit status is 1 unless all are ready and every site has one.",
		Example: `  forecastd status
  forecastd status --config /etc/forecastd/forecastd.toml --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return status(cmd, asJSON) },
	}
	addClientFlags(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

// networkStatus adds up the workers' answers.
type networkStatus struct {
	Network string          `json:"network"`
	Ready   bool            `json:"ready"`
	Sites   int             `json:"sites"`
	Backlog uint64          `json:"backlog"`
	Firing  map[string]int  `json:"firing"`
	Workers []broker.Status `json:"workers"`
}

func status(cmd *cobra.Command, asJSON bool) error {
	c, err := connect(cmd)
	if err != nil {
		return err
	}
	defer c.conn.Close()
	workers, err := c.Workers(cmd.Context())
	if err != nil {
		return err
	}
	if len(workers) == 0 {
		return fmt.Errorf("NATS is up, but no daemon of the network %q answered; start one with `forecastd run`, or check --network and the credential", c.Network)
	}
	slices.SortFunc(workers, func(a, b broker.Status) int {
		return cmp.Or(cmp.Compare(a.Host, b.Host), cmp.Compare(a.Worker, b.Worker))
	})
	all := networkStatus{Network: c.Network, Firing: workers[0].Firing, Workers: workers}
	var (
		partitions int
		fault      error
	)
	for _, w := range workers {
		all.Sites, all.Backlog, partitions = all.Sites+w.Sites, all.Backlog+w.Backlog, partitions+w.Partitions
		if w.Ready {
			all.Firing = w.Firing
		} else {
			fault = fmt.Errorf("worker %s is not ready: %s", w.Worker, w.Waiting)
		}
	}
	if fault == nil && partitions < broker.Partitions {
		fault = fmt.Errorf("%d of %d partitions have no worker at present", broker.Partitions-partitions, broker.Partitions)
	}
	if all.Ready = fault == nil; asJSON {
		return errors.Join(json.NewEncoder(cmd.OutOrStdout()).Encode(all), fault)
	}
	return errors.Join(all.print(cmd.OutOrStdout()), fault)
}

func (n *networkStatus) print(w io.Writer) error {
	var firing []string
	for _, kind := range slices.Sorted(maps.Keys(n.Firing)) {
		firing = append(firing, fmt.Sprintf("%d %s", n.Firing[kind], plain.Terminal(kind)))
	}
	first := n.Workers[0]
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "Network %s: %s, step %s, time zone %s\nAlerts firing: %s\n\n", n.Network, counted(n.Sites, "site"),
		plain.Terminal(first.Step), plain.Terminal(first.Timezone), cmp.Or(strings.Join(firing, ", "), "none"))
	fmt.Fprintln(table, "WORKER\tHOST\tVERSION\tUP\tPARTITIONS\tSITES\tBACKLOG\tSTATE")
	for _, s := range n.Workers {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%d\t%d\t%d\t%s\n", plain.Terminal(s.Worker), plain.Terminal(s.Host), plain.Terminal(s.Version),
			time.Since(s.Started).Round(time.Second), s.Partitions, s.Sites, s.Backlog, plain.Terminal(cmp.Or(s.Waiting, "ready")))
	}
	return table.Flush()
}
