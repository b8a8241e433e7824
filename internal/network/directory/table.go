package directory

import (
	"context"
	"encoding/json"
	"fmt"
	"reflect"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/registry"
)

// TablePlan is what a site table would change.
type TablePlan struct {
	// Messages describe the sites that have no description yet, or another.
	Messages                []facts.Message
	New, Changed, Unchanged int
	// uncounted names the new sites that have no counts, in the network or the sheet.
	uncounted []string
	// cleared lists what empty cells take away.
	cleared []string
}

// PlanTable compares a site table with the network's descriptions. A row finds
// its site in the network, or among the matched sites of a sheet that goes with it.
func (d *Directory) PlanTable(ctx context.Context, listings []registry.Listing, counted []sheet.Site) (*TablePlan, error) {
	sites := make([]sheet.Site, len(listings))
	for i, l := range listings {
		sites[i] = l.Site
	}
	if err := d.Match(ctx, sites); err != nil {
		return nil, err
	}
	inSheet := make(map[string]string, len(counted))
	for _, site := range counted {
		inSheet[names.Key(site.ID)] = site.ID
	}
	plan := &TablePlan{}
	for i, l := range listings {
		id, change := sites[i].ID, l.Change
		// An empty cell leaves a site the name that its row begins with.
		if change.Name.Value == nil && names.Same(d.Registry.Site(id).Name, l.Site.Name) {
			change.Name.Given = false
		}
		switch sheetID := inSheet[names.Key(id)]; {
		case d.Has(id):
		case sheetID != "":
			id = sheetID
		default:
			change = l.Naming()
			plan.noteUncounted(id, d.IDs)
		}
		if err := plan.add(d.Registry, id, change); err != nil {
			return nil, err
		}
	}
	return plan, nil
}

// sitesShown is how many sites a plan's lists name.
const sitesShown = 10

func (p *TablePlan) noteUncounted(id string, known []string) {
	if len(p.uncounted) < sitesShown {
		if nearest, typos := names.Nearest(id, known); typos == 1 {
			id = fmt.Sprintf("%s (one typo from %s)", id, nearest)
		}
	}
	p.uncounted = append(p.uncounted, id)
}

func (p *TablePlan) add(known *registry.Registry, id string, change registry.Change) error {
	present := known.SiteID(id)
	before, after := known.Site(present), known.After(id, change)
	switch {
	case !known.IsDescribed(present):
		p.New++
	case reflect.DeepEqual(before, after):
		p.Unchanged++
		return nil
	default:
		p.Changed++
	}
	for _, field := range before.Lacking(after) {
		p.cleared = append(p.cleared, field+" of "+present)
	}
	payload, err := json.Marshal(change)
	p.Messages = append(p.Messages, facts.Message{Kind: registry.Descriptions.Name, Key: id, Payload: payload})
	return err
}

// Lines words a plan, as [Plan.Lines] does.
func (p *TablePlan) Lines(done bool) []string {
	verb := "Would describe"
	if done {
		verb = "Described"
	}
	sites := plain.Count(p.New+p.Changed+p.Unchanged, "site")
	lines := []string{fmt.Sprintf("%s %s: %d new, %d changed, %d unchanged.", verb, sites, p.New, p.Changed, p.Unchanged)}
	if len(p.uncounted) > 0 {
		lines = append(lines, "With no counts yet: "+plain.List(p.uncounted, sitesShown)+".")
	}
	if len(p.cleared) > 0 {
		lines = append(lines, "Empty cells clear the "+plain.List(p.cleared, sitesShown)+".")
	}
	return lines
}
