package broker

import "testing"

func TestPlacesKeepTheLastEightInAnyOrderOfNoting(t *testing.T) {
	p := newPlaces()
	p.note("young", 7)
	p.note("young", 3)
	// A worker publishes while it is still reading the stream.
	for _, sequence := range []uint64{90, 10, 20, 30, 100, 40, 50, 60, 70, 80, 90, 100} {
		p.note("old", sequence)
	}
	got := [...]uint32{p.Dropped("old"), p.Newest("old"), p.Dropped("young"), p.Dropped("unknown")}
	if want := [...]uint32{30, 100, 7, 0}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
