package daemon

import (
	"maps"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/service/store"
)

// A factKind joins a [facts.Kind] to the daemon. Most are made by inMemory.
type factKind struct {
	name    string
	derived bool
	// factOf returns the fact that a key's messages are about.
	factOf func(key string) string
	check  func(facts.Message) []ingest.Unusable
	// load gives a new folder what the store holds, when a session begins. The
	// transaction is read-only, and keys lists each fact's keys.
	load func(tx *store.Tx, f *folder, keys map[string][]string) error
	// take gives a new folder a batch's news, by fact, within the transaction that stores them.
	take func(tx *store.Tx, f *folder, news map[string]*factNews) error
	// concerns reports whether a site's results may have changed. Nil is never.
	concerns func(c *factChange, site string) bool
}

// factNews is what a batch brings about one fact.
type factNews struct {
	// messages are oldest first.
	messages []facts.Message
	// afresh says that they are all the fact's messages, to be folded from nothing.
	// It is so for a new fact, and after a restore has brought an older message.
	afresh bool
}

// A factChange is what a batch did to the facts of one kind.
type factChange struct {
	before, after *folder
	news          map[string]*factNews
}

func (c *factChange) has(fact string) bool { return c.news[fact] != nil }

// inMemory keeps a kind's facts folded in a field of [known]. After each change,
// install, unless nil, derives from them whatever else the new folder needs.
func inMemory[T any](kind *facts.Kind[T], field func(*known) *map[string]T, install func(*folder), concerns func(*factChange, string) bool) factKind {
	set := func(f *folder, held map[string]T) {
		*field(&f.known) = held
		if install != nil {
			install(f)
		}
	}
	var nothing T
	load := func(tx *store.Tx, f *folder, keys map[string][]string) error {
		held := make(map[string]T, len(keys))
		for fact := range keys {
			messages, err := tx.FactMessages(kind.Name, keys[fact]...)
			if err != nil {
				return err
			}
			held[fact] = kind.Fold(nothing, messages)
		}
		set(f, held)
		return nil
	}
	take := func(_ *store.Tx, f *folder, news map[string]*factNews) error {
		held := maps.Clone(*field(&f.known))
		for fact, n := range news {
			if n.afresh {
				delete(held, fact)
			}
			held[fact] = kind.Fold(held[fact], n.messages)
		}
		set(f, held)
		return nil
	}
	return factKind{name: kind.Name, derived: kind.Derived, factOf: kind.FactOf, check: kind.Check, load: load, take: take, concerns: concerns}
}

func findKind(name string) *factKind {
	for i := range factKinds {
		if factKinds[i].name == name {
			return &factKinds[i]
		}
	}
	return nil
}
