package daemon_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/internal/service/store"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

func TestUnusableMessagesAreRejectedOnceAndHoldNothingUp(t *testing.T) {
	t.Parallel()
	const good = `{"time":"2025-06-02","counts":{"a":1}}`
	cases := []struct{ subject, payload, reason string }{
		{"traps.counts.north", `{"time":"2025-06-02","effort":0,"counts":{"a":1}}`, "effort 0"},
		{"traps.counts.north", `{"time":"2025-06-02","counts":{"a":-1}}`, "negative"},
		{"traps.counts.north", `{"time":"2206-06-02","counts":{"a":1}}`, "future"},
		{"traps.counts.north", `{"time":"2025-06-02",`, "bad JSON"},
		{"traps.counts.north", strings.Repeat("\xff", 10_000), "bad JSON"},
		{"traps.counts.north", `[` + good + `,7,{"time":"2025-06-09","counts":{"a":2}}]`, "element 2"},
		{"traps.counts.3.a", good, "not a site id"},
		{"traps.counts.*", good, "not a site id"},
		{"traps.counts.>", good, "not a site id"},
		{"traps.counts.a\x00b", good, "control character"},
		{"traps.counts.a\x7fb", good, "control character"},
		{"traps.counts", good, "not a site id"},
		{"traps.counts." + strings.Repeat("x", 201), good, "200 bytes"},
		{"traps._.log.5.counts.north", good, "forecastd's own"},
		{"traps._.log.x", good, "not a site id"},
		{"traps.counts.second", good, "limit of 1 sites"},
	}
	cfg := testConfig(t)
	cfg.MaxSites = 1
	r := start(t, cfg)
	sub, err := r.Conn.SubscribeSync("traps.rejected")
	rig.Must(t, err)
	for _, c := range cases {
		_, err := r.JS.Publish(t.Context(), c.subject, []byte(c.payload))
		rig.Must(t, err)
		_, err = sub.NextMsg(rig.Patience)
		rig.Must(t, err)
	}
	r.Settle()
	if latest, err := r.Latest("north"); !strings.Contains(latest, `"periods":2`) {
		t.Errorf("the array's good elements were not kept: %.200s, %v", latest, err)
	}

	// A rebuild reads every message again.
	r.stop()
	rig.Must(t, os.Remove(filepath.Join(cfg.Data, store.FileName)))
	r = start(t, cfg)
	r.Settle()
	rejections := r.Rejections()
	if len(rejections) != len(cases) {
		t.Fatalf("%d rejections, want %d", len(rejections), len(cases))
	}
	for i, c := range cases {
		got := rejections[i]
		if got.Subject != c.subject || got.Sequence != uint64(i+1) || !strings.Contains(got.Reason, c.reason) || got.Payload == "" || len(got.Payload) > 4096 {
			t.Errorf("%.40s %.40q was rejected as %s", c.subject, c.payload, fmt.Sprintf("%+.200v", got))
		}
	}
}
