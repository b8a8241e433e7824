// Package links holds the links to sites' private pages. Whoever has a link's
// token may see that site's page and send its counts.
package links

import (
	"cmp"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/registry"
)

// Path begins the address of every private page, and the token ends it.
const Path = "/p/"

// tokenLength is a number of letters and digits that holds 130 random bits.
const tokenLength = 26

// Link is one way in to a site.
type Link struct {
	// Site is the id that the site had when the link was made.
	Site  string `json:"site"`
	Token string `json:"token"`
	// Holder says whom or what it was made for, and may be empty.
	Holder string `json:"holder,omitempty"`
	// Made is when it was stored, and Revoked when it was revoked, or zero.
	Made    time.Time `json:"-"`
	Revoked time.Time `json:"-"`
}

// ID names the link without giving its token away. It is its fact's key.
func (l Link) ID() string { return idOf(l.Token) }

func idOf(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:4])
}

// IsToken reports whether text has the form of a token.
func IsToken(text string) bool {
	return len(text) == tokenLength && strings.Trim(text, "abcdefghijklmnopqrstuvwxyz234567") == ""
}

// Works reports whether the link has not been revoked.
func (l Link) Works() bool { return l.Revoked.IsZero() }

// Address returns the private page's address on a server such as https://example.org.
func (l Link) Address(base string) string { return strings.TrimSuffix(base, "/") + Path + l.Token }

// message makes a link, or revokes the one whose id is its key.
type message struct {
	Link
	Revoke bool `json:"revoke,omitempty"`
}

// Making returns the message that makes the link.
func (l Link) Making() []byte {
	text, _ := json.Marshal(message{Link: l}) // Strings always encode.
	return text
}

// Revoking returns the message that revokes a link.
func Revoking() []byte { return []byte(`{"revoke":true}`) }

// Kind is the kind of fact that a link is. Nothing undoes a revocation, so making
// the link again, as a restore does, leaves it revoked. It reports no message as
// unusable, because a rejection would publish the token.
var Kind = facts.Kind[Link]{
	Name: "links",
	Fold: func(held Link, messages []facts.Message) Link {
		for _, m := range messages {
			var said message
			switch {
			case json.Unmarshal(m.Payload, &said) != nil:
			case said.Revoke && held.Works():
				held.Revoked = time.Unix(0, m.Stamp)
			case held.Token == "" && said.Site != "" && said.ID() == m.Key:
				held.Site, held.Token, held.Holder = said.Site, said.Token, said.Holder
				held.Made = time.Unix(0, m.Stamp)
			}
		}
		return held
	},
}

// Set is a network's links, by id.
type Set map[string]Link

// Find returns the link with a token, revoked or not.
func (s Set) Find(token string) (Link, bool) {
	link := s[idOf(token)]
	if token == "" || subtle.ConstantTimeCompare([]byte(link.Token), []byte(token)) != 1 {
		return Link{}, false
	}
	return link, true
}

// Of returns the links to a site under any of its ids, oldest first.
func (s Set) Of(sites *registry.Registry, id string) []Link {
	var list []Link
	for _, link := range s {
		if link.Token != "" && sites.SiteID(link.Site) == id {
			list = append(list, link)
		}
	}
	slices.SortFunc(list, func(a, b Link) int { return cmp.Or(a.Made.Compare(b.Made), strings.Compare(a.Token, b.Token)) })
	return list
}

// For returns the working link that a site has for a holder, or else a new one,
// which the caller must store. Its token is made by random, which is crypto/rand's Text.
func (s Set) For(sites *registry.Registry, id, holder string, random func() string) (link Link, isNew bool, err error) {
	holder = names.Clean(holder)
	if len(holder) > limits.NameBytes {
		return Link{}, false, fmt.Errorf("the name of the link's holder is past the limit of %d bytes", limits.NameBytes)
	}
	for _, made := range s.Of(sites, id) {
		if made.Works() && names.Same(made.Holder, holder) {
			return made, false, nil
		}
	}
	for {
		link = Link{Site: id, Token: strings.ToLower(random()[:tokenLength]), Holder: holder}
		if _, taken := s[link.ID()]; !taken {
			return link, true, nil
		}
	}
}
