package daemon

import "testing"

func TestSweepKeepsOrderAndLetsNoLatecomerAhead(t *testing.T) {
	var (
		s   sweep
		got string
	)
	add := func(ids ...string) {
		for _, id := range ids {
			s.add(&ownedSite{id: id})
		}
	}
	take := func() {
		for _, site := range s.take(2, func(id string) uint32 { return uint32(id[0]) }) {
			got += site.id
		}
	}
	add("z", "c", "m")
	take()
	add("b", "a")
	take()
	take()
	add("y", "x", "w")
	take()
	add("d")
	s.restart()
	take()
	if got != "cmzabwxdy" || s.size() != 0 {
		t.Errorf("took %q and left %d", got, s.size())
	}
}
