package client

import (
	"io"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/internal/testkit/rig"
)

func TestALinkSurvivesARestoreAndSoMayARevokedOne(t *testing.T) {
	ctx := t.Context()
	link := func(c *Client, site, holder, qr string) (address, notices string) {
		var out, told strings.Builder
		rig.Must(t, c.Link(ctx, site, holder, qr, &out, &told))
		return strings.TrimSuffix(out.String(), "\n"), told.String()
	}
	opens := func(address string) bool {
		request, _ := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
		response, err := http.DefaultClient.Do(request)
		rig.Must(t, err)
		defer response.Body.Close()
		page, _ := io.ReadAll(response.Body)
		return strings.Contains(string(page), "North Field")
	}
	c := monthlyDaemon(t)
	qr := filepath.Join(t.TempDir(), "north.png")
	ann, notices := link(c, "North Field", "Ann", qr)
	bob, _ := link(c, "north field", "Bob", "")
	if again, _ := link(c, "North-Field", "ann", ""); again != ann || bob == ann || !opens(ann) || !strings.Contains(notices, "new site") {
		t.Fatalf("links %s, %s and %s, with %q", ann, again, bob, notices)
	}
	if image, _ := os.ReadFile(qr); !strings.HasPrefix(string(image), "\x89PNG") {
		t.Error("no QR code was written")
	}

	rig.Must(t, c.RevokeLinks(ctx, "North Field", "Bob", io.Discard))
	file := filepath.Join(t.TempDir(), "backup.gz")
	rig.Must(t, c.Backup(ctx, file, io.Discard, io.Discard))
	rig.Must(t, c.RevokeLinks(ctx, "North Field", "", io.Discard))
	rig.Must(t, c.Restore(ctx, file, nil, io.Discard))
	if opens(ann) || opens(bob) || c.RevokeLinks(ctx, "North Field", "", io.Discard) == nil {
		t.Error("a restore onto the same network revived a link")
	}

	fresh := monthlyDaemon(t)
	var said strings.Builder
	rig.Must(t, fresh.Restore(ctx, file, nil, &said))
	revived, _ := link(fresh, "North Field", "Ann", "")
	base, token, _ := strings.Cut(revived, "/p/")
	if !strings.HasSuffix(ann, token) || !opens(revived) || opens(base+"/p/"+path.Base(bob)) {
		t.Errorf("after a restore elsewhere, Ann has %s for %s, or Bob's link works", revived, ann)
	}
	if !strings.Contains(said.String(), "older backup can revive") {
		t.Errorf("restore said %q", said.String())
	}
}
