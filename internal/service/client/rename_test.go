package client

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/directory"
	"github.com/forecastd/forecastd/internal/network/input"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// An office runs commands against a daemon, and returns what they print or why they fail.
type office struct {
	*testing.T
	client *Client
}

func said(out *strings.Builder, err error) string {
	if err != nil {
		return "error: " + err.Error()
	}
	return out.String()
}

func (o office) publish(rows, table string) string {
	source := func(text string) input.Source {
		return input.Source{Path: "-", Stdin: strings.NewReader(text), Notices: io.Discard}
	}
	var (
		counts   input.Source
		listings []registry.Listing
		out      strings.Builder
		err      error
	)
	if rows != "" {
		counts = source("time,site,species,count\n" + rows)
	}
	if table != "" {
		listings, err = source(table).Listings(config.Default())
		rig.Must(o, err)
	}
	return said(&out, o.client.Publish(o.Context(), Publication{Counts: counts, Table: listings}, &out))
}

func (o office) rename(of, from, to string, undo bool) string {
	var out strings.Builder
	return said(&out, o.client.Rename(o.Context(), directory.Request{Of: of, From: from, To: to, Undo: undo}, false, &out))
}

func (o office) expect(got string, want ...string) {
	o.Helper()
	for _, part := range want {
		if !strings.Contains(got, part) {
			o.Errorf("got %q, which lacks %q", got, part)
		}
	}
}

// await waits for a site's name and latest counts, or for "none".
func (o office) await(id, want string) {
	o.Helper()
	rig.Eventually(o, func() error {
		got := "none"
		if f, err := o.client.latestForecast(o.Context(), id); err == nil {
			got = f.Name
			for _, seen := range f.Observed {
				got += fmt.Sprintf(", %s %v", seen.Species, seen.Rate)
			}
		}
		if got != want {
			return fmt.Errorf("%s has %q, want %q", id, got, want)
		}
		return nil
	})
}

func TestRenamingASite(t *testing.T) {
	t.Parallel()
	o := office{t, monthlyDaemon(t)}
	o.publish("2024-01-10,North Field,moth,3\n2024-02-10,North Field,moth,4\n", "")
	o.publish("2024-02-10,Nroth Field,moth,9\n", "")
	o.expect(o.rename("site", "Nrth Field", "x", false), `no site "Nrth-Field"; the nearest is "North-Field"`)
	o.expect(o.rename("site", "nroth field", "north field", false), `Merged the site "Nroth-Field" into "North-Field"`, "2024-02-10, North-Field, moth: 9 stands, not 4")
	o.await("North-Field", "North Field, moth 9")
	o.await("Nroth-Field", "none")
	o.expect(o.rename("site", "Nroth Field", "North Field", false), "already")
	o.expect(o.rename("site", "Nroth Field", "South", false), `error: the site "Nroth-Field" is now "North-Field"`)

	o.expect(o.rename("site", "Nroth Field", "North Field", true), "Undid")
	o.await("North-Field", "North Field, moth 4")
	o.await("Nroth-Field", "Nroth Field, moth 9")
	o.expect(o.rename("site", "Nroth Field", "North Field", true), "error: ", "in force are: none")

	o.expect(o.rename("site", "North Field", "Home Farm", false), `to "Home Farm", with the id Home-Farm`)
	o.publish("2024-03-10,North Field,moth,5\n", "")
	o.await("Home-Farm", "Home Farm, moth 5")
	o.publish("2024-04-10,home farm,moth,6\n", "")
	o.await("Home-Farm", "Home Farm, moth 6")
	o.expect(o.rename("site", "Home Farm", "North Field", false), "Renamed")
	o.await("North-Field", "North Field, moth 6")
	o.await("Home-Farm", "none")
}

func TestRenamingASpecies(t *testing.T) {
	t.Parallel()
	o := office{t, monthlyDaemon(t)}
	o.publish("2024-01-10,A a,Cydia pomonella,3\n", "")
	o.publish("2024-01-10,A a,CM,7\n2024-01-10,B b,CM,1\n", "")
	o.expect(o.rename("species", "CN", "x", false), `the nearest is "CM"`)
	o.expect(o.rename("species", "cm", "cydia pomonella", false), `into "Cydia pomonella"`, "In 1 case", "7 stands, not 3")
	o.await("A-a", "A a, Cydia pomonella 7")
	o.await("B-b", "B b, Cydia pomonella 1")
	o.expect(o.rename("species", "Cydia pomonella", "Cydia Pomonella", false), "Respelt")
	o.await("B-b", "B b, Cydia Pomonella 1")
	o.expect(o.rename("species", "CM", "Cydia pomonella", true), "Undid")
	o.await("A-a", "A a, CM 7, Cydia Pomonella 3")
}

func TestARetiredSiteKeepsItsID(t *testing.T) {
	t.Parallel()
	o := office{t, monthlyDaemon(t)}
	o.publish("2024-01-10,Field 1/2,moth,3\n", "")
	o.await("Field-1-2", "Field 1/2, moth 3")
	rig.Must(t, o.client.Retire(t.Context(), "field 1/2", io.Discard))
	o.await("Field-1-2", "none")
	o.expect(o.publish("2024-02-10,Field 1.2,moth,4\n", ""), "error: ", "would share the id Field-1-2")
	o.expect(o.publish("", "site,region\nField 1.2,x\n"), "error: ", "would share the id Field-1-2")
	o.publish("2024-02-10,Field 1/2,moth,4\n", "")
	o.await("Field-1-2", "Field 1/2, moth 4")
}

func TestPublishingASiteTable(t *testing.T) {
	t.Parallel()
	o := office{t, monthlyDaemon(t)}
	const table = "site,name,region\nNORTH FIELD,Home,coast\nFar Fen,,coast\n"
	o.expect(o.publish("2024-01-10,North Field,moth,3\n", table), "2 sites: 2 new", "no counts yet: Far-Fen.")
	o.await("North-Field", "Home, moth 3")
	o.expect(o.publish("2024-02-10,North Field,moth,4\n2024-02-10,far fen,moth,1\n", table), "0 changed, 2 unchanged")
	o.await("North-Field", "Home, moth 4")
	o.await("Far-Fen", "Far Fen, moth 1")
	o.expect(o.publish("", "site,region\nnorth field,\n"), "1 changed", "clear the region of North-Field")
}
