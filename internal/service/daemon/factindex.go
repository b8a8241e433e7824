package daemon

import (
	"slices"

	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/service/store"
)

// A factIndex knows which messages of facts the store holds.
type factIndex struct {
	clock facts.Clock
	// keys lists the keys of each fact, by kind and fact.
	keys map[string]map[string][]string
	// newest holds the stamp of each fact's newest message, by kind and fact.
	newest map[[2]string]int64
}

func readFactIndex(tx *store.Tx) (*factIndex, error) {
	index := &factIndex{keys: map[string]map[string][]string{}, newest: map[[2]string]int64{}}
	return index, tx.EachFact(func(m facts.Message) {
		m.Restored = true // Its stamp is settled.
		index.clock.Note(&m)
		index.add(m)
	})
}

// add notes a message. It returns its fact, and whether it follows others that are all older.
func (x *factIndex) add(m facts.Message) (fact string, follows bool) {
	fact = m.Key
	if kind := findKind(m.Kind); kind != nil {
		fact = kind.factOf(m.Key)
	}
	if x.keys[m.Kind] == nil {
		x.keys[m.Kind] = map[string][]string{}
	}
	if keys := x.keys[m.Kind][fact]; !slices.Contains(keys, m.Key) {
		x.keys[m.Kind][fact] = append(keys, m.Key)
	}
	newest, has := x.newest[[2]string{m.Kind, fact}]
	x.newest[[2]string{m.Kind, fact}] = max(newest, m.Stamp)
	return fact, has && m.Stamp > newest
}
