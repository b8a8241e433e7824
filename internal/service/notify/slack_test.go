package notify

import (
	"net/http"
	"strings"
	"sync/atomic"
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

func TestArchivedChannelHoldsTheAlerts(t *testing.T) {
	r := newRig(t)
	var posts atomic.Int64
	h := newHook(t, func(w http.ResponseWriter, _ posted) {
		if posts.Add(1) <= 2 {
			http.Error(w, "channel_is_archived", http.StatusGone)
		}
	})
	r.worker(receivers{"chat": {Type: "slack", URL: h.receiver().URL}})
	r.fire("north", "south")
	for _, site := range []string{"north", "north", "north", "south"} {
		if body := h.next().body; !strings.Contains(body, site) {
			t.Fatalf("got %s, want the alert of %s", body, site)
		}
	}
	if log := r.logged(); !strings.Contains(log, "HTTP 410 Gone: channel_is_archived") {
		t.Errorf("the log lacks the reason:\n%s", log)
	}
}
