package bulletin

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// An action is one site's entry under a label. The lowest rank is the most urgent.
type action struct {
	rank        int
	label, item string
}

// The ranks of actions.
const (
	over = iota
	jumped
	likely
	near
	easing
)

func (e *edition) addActions(b *Bulletin, species [][]*pest, r roll) {
	room, left, anyThreshold := maxLines, 0, false
	for _, pests := range species {
		var actions []action
		for _, p := range pests {
			actions = append(actions, e.actionsOf(p)...)
			anyThreshold = anyThreshold || p.threshold != nil
		}
		slices.SortStableFunc(actions, func(a, b action) int { return cmp.Compare(a.rank, b.rank) })
		var lines []Line
		for _, a := range actions {
			lines = addItem(lines, a.label, a.item)
		}
		shown := min(len(lines), room)
		room, left = room-shown, left+len(lines)-shown
		if shown > 0 {
			b.Actions = append(b.Actions, Topic{pests[0].species, lines[:shown]})
		}
	}
	if left > 0 {
		b.Summary = append(b.Summary, fmt.Sprintf("Left out for room: %s of what needs action.", plain.Count(left, "line")))
	}
	switch {
	case r.recent == 0:
		b.NoAction = "Nothing is known to need action, but there are no recent counts to go by."
	case !anyThreshold:
		b.NoAction = "No catch has jumped. No threshold is set for this time of year, so none can be passed."
	default:
		b.NoAction = "Nothing: no pest is over its threshold or likely to pass it soon."
	}
}

func (e *edition) actionsOf(p *pest) (actions []action) {
	var threshold *alerts.Alert
	for _, a := range p.firing {
		switch a.Kind {
		case alerts.Threshold:
			threshold = &a
		case alerts.Outbreak:
			actions = append(actions, e.jump(p, a))
		case alerts.Season:
			date := e.shortDate(e.today + weather.Date(a.Value)) // Its value is the days to go.
			actions = append(actions, action{near, "Coming soon, " + eventName(a.Event), fmt.Sprintf("%s (about %s)", p.site, date)})
		}
	}
	if a, due := e.thresholdAction(p, threshold); due {
		actions = append(actions, a)
	}
	return actions
}

// jump words an outbreak alert, which outlasts the count that raised it.
func (e *edition) jump(p *pest, a alerts.Alert) action {
	if last := e.latest(p); last != nil && a.Value > a.Limit {
		return action{jumped, "Far more than expected, " + p.unit.Name, fmt.Sprintf("%s (%s)", p.site, p.unit.Number(a.Value))}
	}
	return action{easing, "Jumped in an earlier count, so keep watching", p.site}
}

// thresholdAction words a count over the threshold, or the alert a, which may be nil.
func (e *edition) thresholdAction(p *pest, a *alerts.Alert) (action, bool) {
	name, advice := "the threshold", ""
	if p.threshold != nil {
		name += " (" + thresholdName(p) + ")"
	}
	if a != nil && a.Advice != "" {
		// A colon and the sites follow.
		advice = " – " + strings.TrimSuffix(plain.Terminal(a.Advice), ".")
	}
	switch last := e.latest(p); {
	case last != nil && last.over:
		return action{over, "Over " + name + " at the last count" + advice, fmt.Sprintf("%s (%s)", p.site, p.unit.Number(last.rate))}, true
	case a == nil:
		return action{}, false
	case a.Value <= a.Limit:
		return action{easing, "Now less likely to pass " + name + ", but keep watching", p.site}, true
	case last == nil:
		return action{likely, "No recent count, but likely to pass " + name + " soon" + advice, withChance(p.site, a.Value)}, true
	case a.Value == 1:
		return action{over, "Has reached " + name + advice, p.site}, true
	default:
		return action{likely, "Likely to pass " + name + " soon" + advice, withChance(p.site, a.Value)}, true
	}
}

func withChance(site string, chance float64) string {
	return fmt.Sprintf("%s (%s chance)", site, plain.Chance(chance))
}

// addItem puts an item on the line with its label, which is added if it is new.
func addItem(lines []Line, label, item string) []Line {
	at := slices.IndexFunc(lines, func(l Line) bool { return l.Label == label })
	if at < 0 {
		return append(lines, Line{label, []string{item}})
	}
	lines[at].Items = append(lines[at].Items, item)
	return lines
}

// eventName names an event of the outlook in mid-sentence.
func eventName(event string) string {
	switch event {
	case outlook.Onset:
		return "catches pick up"
	case outlook.Peak:
		return "next peak"
	case outlook.Threshold:
		return "first over threshold"
	}
	return plain.Terminal(event)
}
