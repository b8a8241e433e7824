package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/internal/network/directory"
	"github.com/forecastd/forecastd/internal/network/registry"
)

func init() { commands = append(commands, renameCommand) }

func renameCommand() *cobra.Command {
	var undo, dryRun bool
	cmd := &cobra.Command{
		Use:   "rename site|species OLD NEW",
		Short: "Rename a site or a species in the daemon, or merge two",
		Long: `Give a site or a species a new name, with all its history. If NEW exists, the two
merge. Counts that still arrive under OLD go to NEW, and its thresholds follow.

Where both hold a count for one visit, the one stored later stands, as a
correction would; the command lists those that differ. No count is rewritten,
so --undo takes a rename back, a merge too.`,
		Example: `  forecastd rename site "Nroth Field" "North Field" --dry-run
  forecastd rename species "codling moth" "Cydia pomonella"
  forecastd rename species "codling moth" "Cydia pomonella" --undo`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 && args[0] != registry.OfSites && args[0] != registry.OfSpecies {
				return fmt.Errorf("say what to rename, site or species, not %q", args[0])
			}
			return cobra.ExactArgs(3)(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := connect(cmd)
			if err != nil {
				return err
			}
			defer c.Close()
			request := directory.Request{Of: args[0], From: args[1], To: args[2], Undo: undo}
			return c.Rename(cmd.Context(), request, dryRun, cmd.OutOrStdout())
		},
	}
	cmd.Flags().BoolVar(&undo, "undo", false, "take back the rename of OLD to NEW")
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "print what would happen, and change nothing")
	addClientFlags(cmd)
	return cmd
}
