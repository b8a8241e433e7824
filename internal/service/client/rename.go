package client

import (
	"context"
	"fmt"
	"io"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/directory"
)

// Rename renames a site or a species, or undoes that, and prints what it did.
// With dryRun it only prints.
func (c *Client) Rename(ctx context.Context, request directory.Request, dryRun bool, out io.Writer) error {
	cfg, _, err := c.daemonSettings(ctx)
	if err != nil {
		return err
	}
	known, err := c.directory(ctx, cfg)
	if err != nil {
		return err
	}
	plan, err := known.PlanRename(ctx, request)
	if err != nil {
		return err
	}
	if dryRun || plan.Made {
		return printLines(out, plan.Lines(false))
	}
	message, err := plan.Message()
	if err != nil {
		return err
	}
	if err := c.sendFacts(ctx, message); err != nil {
		return err
	}
	lines := plan.Lines(true)
	if !request.Undo {
		lines = append(lines, "To take it back, repeat the command with --undo.")
	}
	return printLines(out, lines)
}

func printLines(out io.Writer, lines []string) error {
	for _, line := range lines {
		if _, err := fmt.Fprintln(out, plain.Terminal(line)); err != nil {
			return err
		}
	}
	return nil
}
