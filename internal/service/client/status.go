package client

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/problems"
	"github.com/forecastd/forecastd/internal/service/broker"
)

// networkStatus adds up the workers' answers.
type networkStatus struct {
	Network string          `json:"network"`
	Ready   bool            `json:"ready"`
	Sites   int             `json:"sites"`
	Backlog uint64          `json:"backlog"`
	Firing  map[string]int  `json:"firing"`
	Workers []broker.Status `json:"workers"`
	// Problems holds the first of each kind, and ProblemsByKind counts them all.
	Problems       []problems.Problem `json:"problems"`
	ProblemsByKind map[string]int     `json:"problems_by_kind"`
	// ProblemsComplete is false while some sites have not been checked.
	ProblemsComplete bool `json:"problems_complete"`
}

// Status prints how each worker is doing. Having done so, it fails unless all
// are ready and every site has one.
func (c *Client) Status(ctx context.Context, out io.Writer, asJSON bool) error {
	workers, err := c.broker.Workers(ctx)
	if err != nil {
		return err
	}
	if len(workers) == 0 {
		return fmt.Errorf("NATS is up, but no daemon of the network %q answered; start one with `forecastd run`, or check --network and the credential", c.cfg.Network)
	}
	slices.SortFunc(workers, func(a, b broker.Status) int {
		return cmp.Or(cmp.Compare(a.Host, b.Host), cmp.Compare(a.Worker, b.Worker))
	})
	notReady := checkReady(workers)
	status := networkStatus{Network: c.cfg.Network, Ready: notReady == nil, Firing: workers[0].Firing, Workers: workers}
	for _, w := range workers {
		status.Sites += w.Sites
		status.Backlog += w.Backlog
		// Each worker counts the whole network's alerts, and a ready one is up to date.
		if w.Ready {
			status.Firing = w.Firing
		}
	}
	survey, _ := c.broker.AskSurvey(ctx) // With no answer, it is empty and not complete.
	status.Problems = append([]problems.Problem{}, survey.Problems...)
	status.ProblemsByKind, status.ProblemsComplete = survey.ByKind, survey.Complete
	if asJSON {
		return errors.Join(json.NewEncoder(out).Encode(status), notReady)
	}
	return errors.Join(status.print(out), printLines(out, problemLines(survey.List)), notReady)
}

// checkReady returns what keeps the network from being ready, or nil.
func checkReady(workers []broker.Status) error {
	unserved := broker.Partitions
	for _, w := range slices.Backward(workers) {
		if !w.Ready {
			return fmt.Errorf("worker %s is not ready: %s", w.Worker, w.Waiting)
		}
		unserved -= w.Partitions
	}
	if unserved > 0 {
		return fmt.Errorf("%d of %d partitions have no worker at present", unserved, broker.Partitions)
	}
	return nil
}

func (n *networkStatus) print(out io.Writer) error {
	var firing []string
	for _, kind := range slices.Sorted(maps.Keys(n.Firing)) {
		firing = append(firing, fmt.Sprintf("%d %s", n.Firing[kind], plain.Terminal(kind)))
	}
	first := n.Workers[0]
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "Network %s: %s, step %s, time zone %s\n",
		n.Network, plain.Count(n.Sites, "site"), plain.Terminal(first.Step), plain.Terminal(first.Timezone))
	fmt.Fprintf(table, "Alerts firing: %s\n\n", cmp.Or(strings.Join(firing, ", "), "none"))
	fmt.Fprintln(table, "WORKER\tHOST\tVERSION\tUP\tPARTITIONS\tSITES\tBACKLOG\tSTATE")
	for _, w := range n.Workers {
		up := time.Since(w.Started).Round(time.Second)
		state := cmp.Or(w.Waiting, "ready")
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%d\t%d\t%d\t%s\n",
			plain.Terminal(w.Worker), plain.Terminal(w.Host), plain.Terminal(w.Version),
			up, w.Partitions, w.Sites, w.Backlog, plain.Terminal(state))
	}
	return table.Flush()
}

// problemLines words the first few problems of each kind.
func problemLines(list problems.List) []string {
	const mostOfAKind = 5
	heading := "Problems: " + plain.Thousands(list.Total())
	if list.Total() == 0 {
		heading = "Problems: none"
	}
	if !list.Complete {
		heading += " so far; some sites are not yet checked"
	}
	lines := []string{"", heading}
	seen := map[string]int{}
	for _, p := range list.Problems {
		seen[p.Kind]++
		switch {
		case seen[p.Kind] <= mostOfAKind:
			lines = append(lines, "", p.ID, "  "+p.Summary, "  "+p.Mend)
		case seen[p.Kind] == mostOfAKind+1:
			lines = append(lines, "", fmt.Sprintf("And %s more of the kind %s: see --json, or the page.", plain.Thousands(list.ByKind[p.Kind]-mostOfAKind), p.Kind))
		}
	}
	return lines
}
