package plain

import (
	"strings"
	"testing"
)

func TestCountAndPlural(t *testing.T) {
	for _, c := range []struct {
		n          int
		noun, want string
	}{
		{0, "site", "sites"},
		{1, "site", "site"},
		{2, "counted period", "counted periods"},
		{1, "species", "species"},
		{3, "species", "species"},
		{3, "series", "series"},
	} {
		if got := Plural(c.n, c.noun); got != c.want {
			t.Errorf("Plural(%d, %q) = %q, want %q", c.n, c.noun, got, c.want)
		}
	}
	if got := Count(1, "site") + ", " + Count(1200, "count"); got != "1 site, 1200 counts" {
		t.Errorf("counts %q", got)
	}
}

func TestListNeverCountsASingleItem(t *testing.T) {
	for items, want := range map[string]string{"": "", "a b": "a, b", "a b c": "a, b, c", "a b c d": "a, b and 2 more"} {
		if got := List(strings.Fields(items), 2); got != want {
			t.Errorf("List(%q, 2) = %q, want %q", items, got, want)
		}
	}
}

func TestTellKeepsToOneLine(t *testing.T) {
	var out strings.Builder
	Tell(&out, "notice: %s", "a\nb")
	if want := `notice: a\nb` + "\n"; out.String() != want {
		t.Errorf("told %q, want %q", out.String(), want)
	}
}
