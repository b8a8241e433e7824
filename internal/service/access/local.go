package access

import (
	"net/netip"
	"net/url"
)

// IsLocal reports whether only the daemon's own machine can reach a server.
func IsLocal(base string) bool {
	address, err := url.Parse(base)
	if err != nil {
		return false
	}
	ip, _ := netip.ParseAddr(address.Hostname()) // A name is no loopback address.
	return ip.IsLoopback() || address.Hostname() == "localhost"
}
