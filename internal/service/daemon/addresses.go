package daemon

import (
	"cmp"
	"context"
	"fmt"
	"net"
)

// listen opens the HTTP listeners.
func (d *Daemon) listen(ctx context.Context) (err error) {
	cfg := &d.opts.Config
	if d.listener, err = new(net.ListenConfig).Listen(ctx, "tcp", cfg.HTTP); err != nil {
		return fmt.Errorf("serve HTTP: %w; choose another address with --http", err)
	}
	if cfg.PrivateHTTP == "" {
		return nil
	}
	if d.private, err = new(net.ListenConfig).Listen(ctx, "tcp", cfg.PrivateHTTP); err != nil {
		return fmt.Errorf("serve private pages: %w; choose another address with --private-http", err)
	}
	return nil
}

func (d *Daemon) scheme() string {
	if d.opts.Config.Security.TLSCertFile != "" {
		return "https"
	}
	return "http"
}

// PageURL returns the address of the page.
func (d *Daemon) PageURL() string { return d.scheme() + "://" + d.listener.Addr().String() }

// PrivateURL returns the address that serves private pages alone, or "" if there is none.
func (d *Daemon) PrivateURL() string {
	if d.private == nil {
		return ""
	}
	return d.reachedAt(d.private)
}

// chosenLinkBase returns what the settings say that links begin with, or "".
func (d *Daemon) chosenLinkBase() string { return cmp.Or(d.opts.Config.PublicURL, d.PrivateURL()) }

// reachedAt returns a listener's URL, by the machine's name if it listens on every address.
func (d *Daemon) reachedAt(listener net.Listener) string {
	host, port, _ := net.SplitHostPort(listener.Addr().String()) // A TCP address has both.
	if net.ParseIP(host).IsUnspecified() {
		host = d.dir.host
	}
	return d.scheme() + "://" + net.JoinHostPort(host, port)
}
