package web

import (
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/internal/service/access"
)

var errOtherOrigin = refuse(http.StatusForbidden, "a page on another site may not send anything here")

// sameOrigin returns the check that a post comes from one of the daemon's own
// pages, which a proxy at publicURL may serve under another host.
func sameOrigin(publicURL string) (*http.CrossOriginProtection, error) {
	origins := http.NewCrossOriginProtection()
	address, err := url.Parse(publicURL)
	if err == nil && publicURL != "" {
		err = origins.AddTrustedOrigin(address.Scheme + "://" + strings.ToLower(address.Host))
	}
	return origins, err
}

// admit lets through only the requests of a role, or of one above it; and with
// public_page, anyone who only reads.
func (s *Server) admit(need access.Role, next handler) handler {
	return s.admitRole(need, s.opts.Config.Security.PublicPage, next)
}

// admitOperator lets through the operator alone.
func (s *Server) admitOperator(next handler) handler {
	return s.admitRole(access.Operator, false, next)
}

func (s *Server) admitRole(need access.Role, public bool, next handler) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		if s.origins.Check(r) != nil {
			return errOtherOrigin
		}
		// A page elsewhere can point its own name at this machine, and the browser
		// then sees one origin. It never gets a password, which is kept by name.
		if s.guard.Open() && !s.knownHost(r.Host) {
			return refuse(http.StatusForbidden,
				"with no password set, the daemon answers only to localhost and IP addresses; to use the name %.100q, add it to security.hosts", hostName(r.Host))
		}
		if public && reads(r) {
			return next(w, r)
		}
		switch role := s.guard.Role(credential(r)); {
		case role >= need:
			return next(w, r)
		case role == access.Sensor:
			return refuse(http.StatusForbidden, "a sensor's password can post counts and nothing else")
		default:
			w.Header().Set("WWW-Authenticate", `Basic realm="forecastd", charset="UTF-8"`)
			return refuse(http.StatusUnauthorized, "this needs a password: as the user operator or sensor, or as a bearer token")
		}
	}
}

func reads(r *http.Request) bool { return r.Method == http.MethodGet || r.Method == http.MethodHead }

func credential(r *http.Request) (user, password string) {
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return "", strings.TrimSpace(token)
	}
	user, password, _ = r.BasicAuth()
	return user, password
}

// knownHost reports whether a Host header is one that no stranger's DNS controls.
// A browser always sends one, so an empty one is some simple device's.
func (s *Server) knownHost(header string) bool {
	host := hostName(header)
	if _, err := netip.ParseAddr(host); err == nil || host == "" || host == "localhost" {
		return true
	}
	return host == hostName(s.opts.Config.HTTP) ||
		slices.ContainsFunc(s.opts.Config.Security.Hosts, func(name string) bool { return hostName(name) == host })
}

func hostName(address string) string {
	if host, _, err := net.SplitHostPort(address); err == nil {
		address = host
	}
	return strings.ToLower(strings.TrimSuffix(strings.Trim(address, "[]"), "."))
}
