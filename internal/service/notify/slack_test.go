package notify

import (
	"strings"
	"testing"
)

func TestLinksInNamesAreDisarmed(t *testing.T) {
	for name, live := range map[string][]string{
		"[click](https://a.example/x)": {"](", "://", "a.example"},
		"![](//a.example/x.png)":       {"](", "a.example"},
		"www.a.example":                {"www.a", "a.example"},
		"mailto:someone ~town-square":  {"mailto:s", "~town"},
	} {
		got := disarm(name)
		for _, part := range live {
			if strings.Contains(got, part) {
				t.Errorf("%q still holds %q", got, part)
			}
		}
		if shown := strings.ReplaceAll(got, "\u200b", ""); shown != name {
			t.Errorf("%q is shown as %q", name, shown)
		}
	}
	if ordinary := "C. pomonella: 58% chance of 0.7 a day."; disarm(ordinary) != ordinary {
		t.Errorf("%q became %q", ordinary, disarm(ordinary))
	}
}
