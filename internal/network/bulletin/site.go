package bulletin

import (
	"cmp"
	"maps"
	"slices"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/outlook/season"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/online"
)

// recentPeriods is the number of periods whose catches are shown.
const recentPeriods = 4

// site is what a bulletin keeps of a site.
type site struct {
	name       string
	attendance attendance
	pests      []*pest
	fed        bool
}

// pest is one species at one site.
type pest struct {
	site, species string
	unit          alerts.Unit
	// insect is the rate of one insect in one trap and period.
	insect float64
	// threshold is the rate that holds today, or nil.
	threshold *float64
	// catches holds the last few, oldest first.
	catches []catch
	coming  map[int]online.Prediction
	// events holds those still to come that are more likely than not, soonest first.
	events []outlook.Event
	warmth *outlook.DegreeDays
	firing []alerts.Alert
}

type catch struct {
	period int
	rate   float64
	// first marks the first catch of its season, and over one above its threshold.
	first, over bool
}

func (e *edition) newSite(l Listed, folded *replay.Site) *site {
	whole := outlook.NewSite(e.network, folded)
	s := &site{name: plain.Terminal(l.Name), attendance: e.attendanceOf(folded.Periods), fed: whole.Station != nil && whole.Station.Fed}
	state := (*model.Site)(folded.State)
	counts := map[string][]season.Count{}
	for _, period := range folded.Periods {
		first, end := e.firstDay(period.Period), e.firstDay(period.Period+1)
		for _, c := range period.Catches {
			counts[c.Species] = append(counts[c.Species], season.Count{First: first, End: end, Rate: c.Rate()})
		}
	}
	pests := map[string]*pest{}
	for species, all := range counts {
		if e.isActive(e.periodOf(all[len(all)-1].First)) {
			pests[species] = e.newPest(state, species, all, whole.Southern())
		}
	}
	if o := whole.Outlook(e.today); o != nil {
		e.addOutlook(pests, o)
	}
	for _, a := range l.Firing {
		if p, known := names.Find(pests, a.Species); known && callsForAction(a) {
			p.firing = append(p.firing, a)
		}
	}
	for _, species := range slices.Sorted(maps.Keys(pests)) {
		p := pests[species]
		p.site, p.species = s.name, plain.Terminal(species)
		s.pests = append(s.pests, p)
	}
	return s
}

func (e *edition) newPest(state *model.Site, species string, counts []season.Count, southern bool) *pest {
	p := &pest{unit: state.UnitOf(species), insect: 1, coming: map[int]online.Prediction{}}
	if state.Effort(species).Name() == alerts.PerTrapDay {
		p.insect = e.network.Calendar.PerYear() / 365.2425
	}
	if rate, applies := state.ThresholdAt(species, e.present); applies {
		p.threshold = &rate
	}
	for i := max(len(counts)-recentPeriods, 0); i < len(counts); i++ {
		c := catch{period: e.periodOf(counts[i].First), rate: counts[i].Rate, first: endsInFirstCatch(counts[:i+1], southern)}
		threshold, applies := state.ThresholdAt(species, c.period)
		c.over = applies && outlook.Passes(c.rate, threshold)
		p.catches = append(p.catches, c)
	}
	return p
}

// endsInFirstCatch reports whether the last count is the first catch of its season year. One
// within two months of a catch is not: that species flies through the turn of the year.
func endsInFirstCatch(counts []season.Count, southern bool) bool {
	last := counts[len(counts)-1]
	if last.Rate == 0 {
		return false
	}
	month, _ := season.FirstMonth(counts, southern)
	since := min(season.StartOf(last.First, month), last.First-60)
	return !slices.ContainsFunc(counts[:len(counts)-1], func(c season.Count) bool { return c.Rate > 0 && c.End > since })
}

// addOutlook gives a site's pests what is to come. A site with no count gets dates
// from its region and its weather, but no catches, which would have no unit.
func (e *edition) addOutlook(pests map[string]*pest, o *outlook.Outlook) {
	named := func(species string) *pest {
		if pests[species] == nil && o.Origin == "" {
			pests[species] = &pest{}
		}
		return pests[species]
	}
	for _, prediction := range o.Forecasts {
		if p := pests[prediction.Species]; p != nil && !prediction.OutOfSeason() {
			p.coming[e.periodOf(dateOf(prediction.Start))] = prediction
		}
	}
	for _, event := range o.Events {
		if p := named(event.Species); p != nil && e.isToCome(p, event) {
			p.events = append(p.events, event)
		}
	}
	for _, sum := range o.DegreeDays {
		if p := named(sum.Species); p != nil {
			p.warmth = &sum
		}
	}
}

// isToCome leaves out an event that is unlikely, and a passing of the threshold
// that has been counted, though the middle of its period is still ahead.
func (e *edition) isToCome(p *pest, event outlook.Event) bool {
	counted := event.Event == outlook.Threshold && p.catchIn(e.periodOf(dateOf(event.Median))) != nil
	return !event.Past && !counted && (event.Probability == nil || *event.Probability >= 0.5)
}

// catchIn returns the count of a period, or nil.
func (p *pest) catchIn(period int) *catch {
	if at := slices.IndexFunc(p.catches, func(c catch) bool { return c.period == period }); at >= 0 {
		return &p.catches[at]
	}
	return nil
}

// latest returns a pest's last count if that is recent, or nil.
func (e *edition) latest(p *pest) *catch {
	if len(p.catches) == 0 || !e.isRecent(p.catches[len(p.catches)-1].period) {
		return nil
	}
	return &p.catches[len(p.catches)-1]
}

// bySpecies returns each species' pests in the order of the sites. The species with
// the most warnings come first, then those caught at the most sites.
func bySpecies(sites []*site) [][]*pest {
	groups := map[string][]*pest{}
	warnings, caught := map[string]int{}, map[string]int{}
	for _, s := range sites {
		for _, p := range s.pests {
			key := names.Key(p.species)
			groups[key] = append(groups[key], p)
			warnings[key] += len(p.firing)
			if slices.ContainsFunc(p.catches, func(c catch) bool { return c.rate > 0 }) {
				caught[key]++
			}
		}
	}
	var sorted [][]*pest
	for _, key := range slices.SortedFunc(maps.Keys(groups), func(a, b string) int {
		return cmp.Or(cmp.Compare(warnings[b], warnings[a]), cmp.Compare(caught[b], caught[a]), cmp.Compare(a, b))
	}) {
		sorted = append(sorted, groups[key])
	}
	return sorted
}
