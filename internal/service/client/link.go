package client

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/directory"
	"github.com/forecastd/forecastd/internal/network/links"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/service/access"
	"github.com/forecastd/forecastd/internal/service/broker"
)

// siteLinks is what the link command knows of a site.
type siteLinks struct {
	id    string
	found bool
	all   links.Set
	*directory.Directory
}

func (c *Client) readLinks(ctx context.Context, site string) (s siteLinks, err error) {
	if s.Directory, err = c.directory(ctx, c.cfg); err != nil {
		return s, err
	}
	if s.all, err = broker.ReadFacts(ctx, c.broker, &links.Kind); err != nil {
		return s, err
	}
	s.id, s.found = s.Find(site)
	s.id = s.Registry.SiteID(s.id)
	return s, ingest.CheckSiteID(s.id)
}

// linkBase returns what links begin with: the command's own public_url, or else
// what a running daemon says.
func (c *Client) linkBase(ctx context.Context) (string, error) {
	if c.cfg.PublicURL != "" {
		return c.cfg.PublicURL, nil
	}
	workers, err := c.broker.Workers(ctx)
	switch {
	case err != nil:
		return "", err
	case len(workers) == 0 || workers[0].LinkBase == "":
		return "", errors.New("no daemon said where its pages are; start one of this release, or set public_url")
	}
	return slices.MinFunc(workers, func(a, b broker.Status) int { return strings.Compare(a.LinkBase, b.LinkBase) }).LinkBase, nil
}

// Link prints the address of a site's private page for a holder, who may be
// empty, making the link if there is none. With a qrPath it also writes a QR code.
func (c *Client) Link(ctx context.Context, site, holder, qrPath string, out, notices io.Writer) error {
	s, err := c.readLinks(ctx, site)
	if err != nil {
		return err
	}
	base, err := c.linkBase(ctx)
	if err != nil {
		return err
	}
	link, isNew, err := s.all.For(s.Registry, s.id, holder, rand.Text)
	if err != nil {
		return err
	}
	if !s.found {
		if err := c.listSite(ctx, s.id, site); err != nil {
			return err
		}
		plain.Tell(notices, "notice: added %s as a new site%s", s.id, s.nearest())
	}
	if isNew {
		if _, err := c.broker.SendFact(ctx, links.Kind.Name, link.ID(), link.Making()); err != nil {
			return err
		}
	}
	if access.IsLocal(base) {
		plain.Tell(notices, "notice: only the daemon's own machine can reach this address; for phones, give it a --private-http that they can reach, or a --public-url")
	}
	if qrPath != "" {
		image, err := links.QR(link.Address(base))
		if err == nil {
			err = os.WriteFile(qrPath, image, 0o600)
		}
		if err != nil {
			return err
		}
	}
	_, err = fmt.Fprintln(out, link.Address(base))
	return err
}

// listSite describes a site by its name alone, so that it has a page before its first count.
func (c *Client) listSite(ctx context.Context, id, name string) error {
	payload, err := json.Marshal(registry.Listing{Site: sheet.Site{ID: id, Name: names.Clean(name)}}.Naming())
	if err == nil {
		_, err = c.broker.SendFact(ctx, registry.Descriptions.Name, id, payload)
	}
	return err
}

func (s siteLinks) nearest() string {
	if nearest, typos := names.Nearest(s.id, s.IDs); typos == 1 || typos == 2 {
		return fmt.Sprintf("; did you mean %s?", nearest)
	}
	return ""
}

// ListLinks prints a site's links, revoked or not.
func (c *Client) ListLinks(ctx context.Context, site string, out io.Writer) error {
	s, err := c.readLinks(ctx, site)
	if err != nil {
		return err
	}
	base, err := c.linkBase(ctx)
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "id\tfor\tmade\taddress")
	for _, link := range s.all.Of(s.Registry, s.id) {
		address := link.Address(base)
		if !link.Works() {
			address = "revoked " + link.Revoked.Format(time.DateOnly)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", link.ID(), plain.Terminal(cmp.Or(link.Holder, "-")), link.Made.Format(time.DateOnly), address)
	}
	return table.Flush()
}

// RevokeLinks revokes a site's links: all of them, or the one whose holder or id is given.
func (c *Client) RevokeLinks(ctx context.Context, site, only string, out io.Writer) error {
	s, err := c.readLinks(ctx, site)
	if err != nil {
		return err
	}
	chosen := slices.DeleteFunc(s.all.Of(s.Registry, s.id), func(link links.Link) bool {
		return !link.Works() || only != "" && !names.Same(link.Holder, only) && link.ID() != only
	})
	if len(chosen) == 0 {
		return fmt.Errorf("the site %s has no such link that works; --list shows its links%s", s.id, s.nearest())
	}
	for _, link := range chosen {
		if _, err := c.broker.SendFact(ctx, links.Kind.Name, link.ID(), links.Revoking()); err != nil {
			return err
		}
	}
	_, err = fmt.Fprintf(out, "Revoked %s to %s. What was sent through them is kept.\n", plain.Count(len(chosen), "link"), plain.Terminal(s.id))
	return err
}

// warnOfRevival says, if any link works after a restore, that it may be one that
// was revoked since the backup.
func (c *Client) warnOfRevival(ctx context.Context, out io.Writer) error {
	all, err := broker.ReadFacts(ctx, c.broker, &links.Kind)
	if err != nil {
		return err
	}
	working := 0
	for _, link := range all {
		if link.Works() {
			working++
		}
	}
	if working > 0 {
		_, err = fmt.Fprintf(out, "Private pages have %s in working order. An older backup can revive a link that was revoked after it was made:\n"+
			"see them with `forecastd link SITE --list`, and revoke any such link again.\n", plain.Count(working, "link"))
	}
	return err
}
