package notify

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/kinds"
	"github.com/forecastd/forecastd/internal/base/plain"
)

// maxListed bounds the alerts under each heading of a mail. The rest are counted.
const maxListed = 200

// alertLetter words alerts: the new ones first, by site, and then those that have ended.
func (r *receiver) alertLetter(ctx context.Context, list []alerts.Alert) letter {
	slices.SortStableFunc(list, func(a, b alerts.Alert) int { return cmp.Compare(kinds.Rank(a.Kind), kinds.Rank(b.Kind)) })
	firing := slices.DeleteFunc(slices.Clone(list), func(a alerts.Alert) bool { return a.State != alerts.Firing })
	ended := slices.DeleteFunc(list, func(a alerts.Alert) bool { return a.State == alerts.Firing })
	var text strings.Builder
	r.writeAlerts(ctx, &text, plain.Plural(len(firing), "New warning"), firing)
	r.writeAlerts(ctx, &text, plain.Plural(len(ended), "Warning")+" now over", ended)
	fmt.Fprintf(&text, "-- \nSent by forecastd for the trap network %q. To stop these mails, ask its coordinator.\n", r.network)
	return letter{subject: "[" + r.network + "] " + r.subject(ctx, firing, ended), text: text.String()}
}

func (r *receiver) writeAlerts(ctx context.Context, text *strings.Builder, heading string, list []alerts.Alert) {
	if len(list) == 0 {
		return
	}
	fmt.Fprintf(text, "%s\n\n", strings.ToUpper(heading))
	listed := list[:min(len(list), maxListed)]
	for _, site := range sitesOf(listed) {
		fmt.Fprintln(text, plain.Terminal(r.sites.SiteName(ctx, site)))
		for _, a := range listed {
			if a.Site == site {
				fmt.Fprintf(text, "  - %s\n", plain.Terminal(a.Summary))
			}
		}
		if link := r.siteLink(site); link != "" {
			fmt.Fprintf(text, "  %s\n", link)
		}
		fmt.Fprintln(text)
	}
	if more := len(list) - len(listed); more > 0 {
		fmt.Fprintf(text, "And %s more, which the network's page lists.\n", plain.Thousands(more))
		if r.page != "" {
			fmt.Fprintf(text, "%s/alerts\n", r.page)
		}
		fmt.Fprintln(text)
	}
}

// sitesOf returns the alerts' sites in the order of their first mention.
func sitesOf(list []alerts.Alert) (sites []string) {
	seen := map[string]bool{}
	for _, a := range list {
		if !seen[a.Site] {
			seen[a.Site] = true
			sites = append(sites, a.Site)
		}
	}
	return sites
}

// subject speaks of the new alerts or, with none, of those that have ended.
func (r *receiver) subject(ctx context.Context, firing, ended []alerts.Alert) string {
	list, state := firing, ""
	if len(firing) == 0 {
		list, state = ended, " over"
	}
	sites := sitesOf(list)
	place := plain.Count(len(sites), "site")
	if len(sites) == 1 {
		place = r.sites.SiteName(ctx, sites[0])
	}
	if len(list) > 1 {
		return fmt.Sprintf("%s%s at %s", plain.Count(len(list), "warning"), state, place)
	}
	about := list[0].Species
	if list[0].Kind == alerts.Silent {
		about = "missing counts"
	}
	return fmt.Sprintf("Warning%s at %s: %s", state, place, cmp.Or(about, "a change in the catches"))
}
