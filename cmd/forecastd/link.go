package main

import (
	"github.com/spf13/cobra"
)

func init() { commands = append(commands, linkCommand) }

func linkCommand() *cobra.Command {
	var (
		holder, qrPath string
		list, revoke   bool
	)
	cmd := &cobra.Command{
		Use:   "link SITE",
		Short: "Print the address of a site's private page",
		Long: `Print the address of a site's private page, which shows what to expect there
and takes its counts from a phone or a sensor. Whoever has the address can do
that for this site and no other.

The first call makes the link, and later ones print the same. With --for, each
person or device has a link of its own, which can be revoked alone.`,
		Example: `  forecastd link "North Field" --for Ann --qr north.png
  forecastd link "North Field" --for Ann --revoke`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := connect(cmd)
			if err != nil {
				return err
			}
			defer c.Close()
			switch {
			case list:
				return c.ListLinks(cmd.Context(), args[0], cmd.OutOrStdout())
			case revoke:
				return c.RevokeLinks(cmd.Context(), args[0], holder, cmd.OutOrStdout())
			default:
				return c.Link(cmd.Context(), args[0], holder, qrPath, cmd.OutOrStdout(), cmd.ErrOrStderr())
			}
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&holder, "for", "", "the `NAME` of the person or device that holds the link")
	flags.StringVar(&qrPath, "qr", "", "also write the address as a QR code to this PNG `FILE`")
	flags.BoolVar(&list, "list", false, "list the site's links")
	flags.BoolVar(&revoke, "revoke", false, "revoke all of the site's links, or the one whose name or id is given with --for")
	cmd.MarkFlagsMutuallyExclusive("list", "revoke", "qr")
	addClientFlags(cmd)
	return cmd
}
