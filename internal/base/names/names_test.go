package names

import (
	"slices"
	"testing"
)

func TestSpellingsOfOneNameShareAKey(t *testing.T) {
	groups := [][]string{
		{"Cydia pomonella", "cydia pomonella", "Cydia pomonella ", " CYDIA  pomonella", "Cydia\u00a0pomonella", "Cydia pomo\u00adnella", "Ｃydia\tpomonella"},
		{"Große Wiese", "GROSSE WIESE"},
		{"Pré", "Pre\u0301", "PRÉ"},
		{"Pre"},
		{"Cydiapomonella"},
	}
	for i, group := range groups {
		for j, other := range groups {
			for _, spelling := range group {
				if got := Same(spelling, other[0]); got != (i == j) {
					t.Errorf("Same(%q, %q) = %v", spelling, other[0], got)
				}
			}
		}
	}
}

func TestFindPrefersTheExactSpelling(t *testing.T) {
	table := map[string]int{"North": 1, "north": 2}
	for name, want := range map[string]int{"north": 2, "North": 1, "NORTH": 1, "south": 0} {
		if got, found := Find(table, name); got != want || found != (want != 0) {
			t.Errorf("Find(%q) = %d, %v; want %d", name, got, found, want)
		}
	}
}

func TestPreferPutsTheLatinFormFirst(t *testing.T) {
	want := []string{"Cydia pomonella", "Cydia Pomonella", "CYDIA POMONELLA", "cydia pomonella"}
	if got := slices.SortedFunc(slices.Values([]string{want[3], want[2], want[0], want[1]}), Prefer); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestNearestCountsTypos(t *testing.T) {
	known := []string{"south", "north", "Cydia pomonella"}
	for name, want := range map[string]struct {
		nearest string
		typos   int
	}{
		"NORTH":          {"north", 0},
		"nroth":          {"north", 1},
		"Cydia pomonela": {"Cydia pomonella", 1},
		"sorth":          {"north", 1},
		"southern":       {"south", 3},
	} {
		if nearest, typos := Nearest(name, known); nearest != want.nearest || typos != want.typos {
			t.Errorf("Nearest(%q) = %q, %d; want %v", name, nearest, typos, want)
		}
	}
}
