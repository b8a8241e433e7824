package web

import (
	"errors"
	"net/http"
	"net/netip"
	"strings"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"

	"github.com/forecastd/forecastd/internal/network/links"
	"github.com/forecastd/forecastd/internal/service/access"
)

// A client may try wrongBurst unknown links at once, and then one every wrongEvery.
const (
	wrongBurst = 10
	wrongEvery = 6 * time.Second
	// clientsKept bounds the memory that strangers can take.
	clientsKept = 20_000
)

// guesses limits how fast a client can try links.
type guesses struct {
	allowances *lru.Cache[netip.Prefix, *rate.Limiter]
	// opened holds the links that clients have used. These go on working for
	// them, so that a guesser behind the same proxy locks out few.
	opened *lru.Cache[opening, struct{}]
}

type opening struct {
	client netip.Prefix
	link   string
}

func newGuesses() *guesses {
	// Only a size below 1 fails.
	allowances, _ := lru.New[netip.Prefix, *rate.Limiter](clientsKept)
	opened, _ := lru.New[opening, struct{}](clientsKept)
	return &guesses{allowances, opened}
}

// allow notes a try, and reports whether the client may be told how it went.
func (g *guesses) allow(client netip.Prefix, link links.Link, found bool) bool {
	allowance, suspect := g.allowances.Get(client)
	if !found {
		if !suspect {
			allowance = rate.NewLimiter(rate.Every(wrongEvery), wrongBurst)
			g.allowances.Add(client, allowance)
		}
		return allowance.Allow()
	}
	key := opening{client, link.ID()}
	if suspect && allowance.Tokens() < 1 && !g.opened.Contains(key) {
		return false
	}
	g.opened.Add(key, struct{}{})
	return true
}

// clientOf returns a request's IPv4 address, or its IPv6 network, since one
// machine has all of that. It trusts no header.
func clientOf(r *http.Request) netip.Prefix {
	from, _ := netip.ParseAddrPort(r.RemoteAddr) // What is not IP counts as one client.
	address := from.Addr().Unmap()
	client, _ := address.Prefix(min(address.BitLen(), 64))
	return client
}

// openLink returns the working link that has a token.
func (s *Server) openLink(w http.ResponseWriter, r *http.Request, token string) (links.Link, error) {
	set, err := s.opts.Office.Links(r.Context())
	if err != nil {
		return links.Link{}, err
	}
	link, found := set.Find(token)
	switch {
	case !s.guesses.allow(clientOf(r), link, found):
		w.Header().Set("Retry-After", "10")
		return links.Link{}, refuse(http.StatusTooManyRequests, "too many unknown links have been tried from here; wait a minute and try again")
	case !found:
		return links.Link{}, refuse(http.StatusNotFound, "this link is not known; check that all of it was copied, or ask your coordinator for a new one")
	case !link.Works():
		return links.Link{}, refuse(http.StatusNotFound, "this link has been withdrawn; ask your coordinator for a new one")
	}
	return link, nil
}

// A linkHandler answers the holder of a link.
type linkHandler func(http.ResponseWriter, *http.Request, links.Link) error

// admitLink lets through the requests whose address holds a working link's token.
// It takes any Host: a page that points its own name here gains no token by that.
func (s *Server) admitLink(next linkHandler) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		if s.origins.Check(r) != nil {
			return errOtherOrigin
		}
		link, err := s.openLink(w, r, r.PathValue("token"))
		if err != nil {
			return err
		}
		return next(w, r, link)
	}
}

// admitSensor lets a post through by a link's token in place of a password, to
// that link's site alone. A request with no such token goes to otherwise, if set.
func (s *Server) admitSensor(otherwise handler) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		user, token := credential(r)
		isPassword := !s.guard.Open() && s.guard.Role(user, token) != access.Nobody
		if otherwise != nil && (isPassword || !links.IsToken(token)) {
			return otherwise(w, r)
		}
		if s.origins.Check(r) != nil {
			return errOtherOrigin
		}
		link, err := s.openLink(w, r, token)
		if refused, ok := errors.AsType[*refusal](err); ok && refused.status == http.StatusNotFound {
			w.Header().Set("WWW-Authenticate", `Bearer realm="forecastd"`)
			return refuse(http.StatusUnauthorized, "%s", refused.reason)
		}
		if err != nil {
			return err
		}
		sites := &s.network().Registry
		if sites.SiteID(r.PathValue("site")) != sites.SiteID(link.Site) {
			return refuse(http.StatusForbidden, "this link can post counts for the site %q and no other", sites.SiteID(link.Site))
		}
		return s.postThroughLink(w, r, link)
	}
}

// isPrivate reports whether a request's address may hold a token.
func isPrivate(r *http.Request) bool { return strings.HasPrefix(r.URL.Path, links.Path) }

// loggedPath returns a request's path, without any token.
func loggedPath(r *http.Request) string {
	if isPrivate(r) {
		return links.Path
	}
	return r.URL.Path
}
