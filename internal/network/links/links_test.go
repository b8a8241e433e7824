package links

import (
	"bytes"
	"crypto/rand"
	"image/png"
	"testing"

	qr "github.com/piglig/go-qr"

	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/registry"
)

func (s Set) store(id string, stamp int64, payload []byte) {
	s[id] = Kind.Fold(s[id], []facts.Message{{Key: id, Stamp: stamp, Payload: payload}})
}

func TestALinkLastsUntilItIsRevoked(t *testing.T) {
	set := Set{}
	sites := registry.New(nil, map[string][]registry.Rename{registry.OfSites: {{From: "old", To: "north"}}})
	link, _, _ := set.For(&registry.Registry{}, "old", "Ann", rand.Text)
	set.store(link.ID(), 1, link.Making())
	if again, isNew, _ := set.For(&sites, "north", "ann ", rand.Text); isNew || again.Token != link.Token {
		t.Error("a renamed site lost its link")
	}
	if _, isNew, _ := set.For(&sites, "north", "Bob", rand.Text); !isNew {
		t.Error("two holders share a link")
	}
	for _, token := range []string{"", link.ID(), link.Token[1:], link.Token + "a"} {
		if _, found := set.Find(token); found {
			t.Errorf("%q opens a link", token)
		}
	}

	set.store(link.ID(), 2, Revoking())
	set.store(link.ID(), 3, link.Making())
	if found, ok := set.Find(link.Token); !ok || found.Works() {
		t.Errorf("after revoking: %+v, %v", found, ok)
	}
	if _, isNew, _ := set.For(&sites, "north", "Ann", rand.Text); !isNew {
		t.Error("a revoked link is handed out again")
	}
}

func TestQRReadsBack(t *testing.T) {
	address := Link{Token: "abcdefghijklmnopqrstuvwxyz"}.Address("https://traps.example.org/")
	file, err := QR(address)
	if err != nil {
		t.Fatal(err)
	}
	image, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	if got, err := qr.Decode(image); got != "https://traps.example.org/p/abcdefghijklmnopqrstuvwxyz" {
		t.Errorf("reads as %q, %v", got, err)
	}
}
