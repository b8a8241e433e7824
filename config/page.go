package config

import (
	"net/url"
	"strings"
)

// Map says what the map of the sites is drawn on. It needs neither.
type Map struct {
	// Tiles is the URL or the path of each tile, with {z}, {x} and {y} in it.
	Tiles string `toml:"tiles"`
	// Outline is a GeoJSON file of lines and polygons, such as county borders.
	Outline string `toml:"outline"`
	// Credit is shown under the map.
	Credit string `toml:"credit"`
}

// TileOrigin returns the scheme and host of the tiles' server, or "" if they are files.
func (m Map) TileOrigin() string {
	address, ok := parseWebAddress(m.Tiles)
	if !ok {
		return ""
	}
	return address.Scheme + "://" + address.Host
}

// parseWebAddress accepts an http or https URL that may be shown to anyone.
func parseWebAddress(text string) (*url.URL, bool) {
	address, err := url.Parse(text)
	if err != nil || address.Scheme != "http" && address.Scheme != "https" {
		return nil, false
	}
	return address, address.Hostname() != "" && address.User == nil && !strings.ContainsAny(address.Host, ";,'*")
}

func (c *Config) validatePages(r *report) {
	if c.PrivateHTTP != "" {
		r.address("private_http", c.PrivateHTTP)
	}
	if c.PublicURL != "" {
		_, ok := parseWebAddress(c.PublicURL)
		r.require(ok && !strings.ContainsAny(c.PublicURL, "?# "), "public_url",
			"is not an address to begin links with; use one such as https://traps.example.org, with no user or query")
	}
	if tiles := c.Map.Tiles; tiles != "" {
		r.require(strings.Contains(tiles, "{z}") && strings.Contains(tiles, "{x}") && strings.Contains(tiles, "{y}"),
			"map.tiles", "does not say where each tile is; use {z}, {x} and {y}, as in /srv/tiles/{z}/{x}/{y}.png")
		r.require(!strings.Contains(tiles, "://") || c.Map.TileOrigin() != "", "map.tiles",
			"is not a usable URL; use http or https and one host, with no {s} and no user")
	}
}
