package alerts

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/chance"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// Exceedance returns the chance that a species' count in a period is above a
// rate. It may be asked of any period after the site's latest count.
type Exceedance func(period int, rate float64) float64

// watch is what a species' threshold rules remember.
type watch struct {
	// rates holds those of the latest visits in a row, the newest first.
	rates [config.MaxVisits]float64
	// catches holds the latest two periods with a catch, the newest first, and
	// caught says how many of them there have been.
	catches [2]int
	caught  int
	// latest goes with the latch's latest evidence, and raised with the latest
	// that was past its limit.
	latest, raised finding
}

// A finding is the rule that speaks for a threshold.
type finding struct {
	rule config.ThresholdRule
	// applies is false if no rule had anything to say.
	applies bool
	// met says that counts have met the rule, and not only a forecast.
	met bool
}

// verdict is a finding with its numbers.
type verdict struct {
	finding
	// rate is the rule's level, and chance that of its being met.
	rate, chance float64
}

func (w *watch) observe(period int, rate float64) {
	copy(w.rates[1:], w.rates[:])
	w.rates[0] = rate
	if rate > 0 {
		w.catches = [2]int{period, w.catches[0]}
		w.caught = min(w.caught+1, len(w.catches))
	}
}

// judgeThreshold compares the chance of meeting the action threshold, at any lead
// that the rule looks at, with the rule's probability.
func (sp *species) judgeThreshold(r *Rules, period, interval int, reading *Reading) {
	rule := &r.cfg.Threshold
	var v verdict
	switch {
	case !rule.Enabled:
		return
	case len(reading.Rules) > 0:
		sp.watch.observe(period, reading.Rate())
		t := trial{r: r, sp: sp, origin: period, first: period + 1, interval: interval, exceedance: reading.Exceedance}
		v = t.judge(reading.Rules, rule.Probability)
	case len(reading.Exceedances) > 0:
		v = verdict{rate: reading.Threshold, chance: chance.OfAny(reading.Exceedances)}
		v.finding = finding{rule: config.ThresholdRule{Over: config.Level{Value: reading.Threshold}}, applies: true}
	default:
		return
	}
	clearAfter := rule.ClearAfter
	if !v.applies && !sp.watch.raised.rule.FirstCatch {
		clearAfter = 1 // The time of year is over, and no count can bring it back.
	}
	sp.threshold.step(evidence{period: period, value: v.chance, limit: rule.Probability, reference: v.rate}, rule.FireAfter, clearAfter)
	sp.watch.latest = v.finding
	if v.chance > rule.Probability {
		sp.watch.raised = v.finding
	}
}

// JudgeThreshold returns a species' threshold alert as the periods from first on
// would have it: [Firing] if the chance of meeting a rule is above limit, and
// otherwise [Resolved]. It reports false if the forecast has nothing to add to
// what counts have shown.
func (s *State) JudgeThreshold(r *Rules, name string, rules config.Threshold, first int, limit float64, exceedance Exceedance) (Alert, bool) {
	sp := s.named(name)
	if sp == nil || len(rules) == 0 || !r.cfg.Threshold.Enabled {
		return Alert{}, false
	}
	t := trial{r: r, sp: sp, origin: s.visits.origin, first: first, interval: s.visits.interval, exceedance: exceedance}
	v := t.judge(rules, limit)
	if v.chance <= limit && sp.threshold.firing && sp.watch.raised.rule.FirstCatch {
		return Alert{}, false
	}
	a := Alert{Kind: Threshold, Species: name, Period: r.date(t.origin), Value: v.chance, Limit: r.cfg.Threshold.Probability}
	e := evidence{period: first - 1, value: v.chance, reference: v.rate}
	if v.chance <= limit {
		a.State = Resolved
		a.Summary = r.thresholdRecovery(sp, v.finding, e)
		return a, true
	}
	if v.met {
		e.period = sp.last
	}
	a.State = Firing
	a.Tier = v.rule.Tier
	a.Advice = v.rule.Advice
	a.Summary = withAdvice(r.thresholdSummary(sp, v.finding, e), &v.rule)
	return a, true
}

// A trial sets a species' threshold rules against its counts up to origin and
// its forecasts from first on.
type trial struct {
	r             *Rules
	sp            *species
	origin, first int
	// interval is the usual number of periods from one visit to the next.
	interval   int
	exceedance Exceedance
}

// judge returns the highest tier whose chance is above limit or, if there is
// none, the likeliest.
func (t *trial) judge(rules config.Threshold, limit float64) (best verdict) {
	rules = withTiers(rules)
	for i, rule := range rules {
		judged := slices.ContainsFunc(rules[:i], func(earlier config.ThresholdRule) bool { return earlier.Tier == rule.Tier })
		if judged {
			continue
		}
		v := t.judgeTier(rules, rule.Tier)
		if v.applies && (!best.applies || v.outranks(&best, limit)) {
			best = v
		}
	}
	return best
}

func (v *verdict) outranks(other *verdict, limit float64) bool {
	if v.chance > limit && other.chance > limit {
		return cmp.Or(cmp.Compare(v.rate, other.rate), cmp.Compare(v.rule.Visits, other.rule.Visits)) > 0
	}
	return cmp.Or(cmp.Compare(v.chance, other.chance), cmp.Compare(other.rate, v.rate)) > 0
}

// withTiers gives a tier to each rule that has none and shares a day with another.
func withTiers(rules config.Threshold) config.Threshold {
	if len(rules) == 1 {
		return rules
	}
	named := slices.Clone(rules)
	for i := range rules {
		for k := range rules {
			if k != i && named[i].Tier == "" && rules[i].Overlaps(&rules[k]) {
				named[i].Tier = tierName(&rules[i])
			}
		}
	}
	return named
}

func tierName(rule *config.ThresholdRule) string {
	switch {
	case rule.FirstCatch:
		return "first catch"
	case rule.Visits > 1:
		return rule.Over.String() + " on " + strconv.Itoa(rule.Visits) + " visits"
	}
	return rule.Over.String()
}

// judgeTier returns the chance that any rule of a tier is met in any period looked
// at, with the rule that is likeliest to be.
func (t *trial) judgeTier(rules config.Threshold, tier string) (v verdict) {
	chances := make([]float64, t.r.cfg.Threshold.Within)
	for i := range rules {
		rule := &rules[i]
		if rule.Tier != tier {
			continue
		}
		rate := t.sp.per.Rate(rule.Over)
		if t.metByCounts(rule, rate) {
			return verdict{finding{rule: *rule, applies: true, met: true}, rate, 1}
		}
		for k := range chances {
			if rule.FirstCatch || !t.r.holds(rule, t.first+k) {
				continue
			}
			p := t.chanceAt(rule, rate, t.first+k)
			chances[k] = max(chances[k], p)
			if !v.applies || p > v.chance {
				v = verdict{finding{rule: *rule, applies: true}, rate, p}
			}
		}
	}
	v.chance = chance.OfAny(chances)
	return v
}

// metByCounts reports whether the latest count is news, and was a first catch or
// completed a run of visits.
func (t *trial) metByCounts(rule *config.ThresholdRule, rate float64) bool {
	last := t.origin
	if t.sp.last != last || t.first-last > t.interval+1 {
		return false
	}
	if rule.FirstCatch {
		return t.r.holds(rule, last) && t.isFirstCatch(rule, last)
	}
	return rule.Visits > 1 && t.r.holds(rule, last) && t.latestOver(rule.Visits, rate)
}

// isFirstCatch reports whether a period had the first catch since the rule's time
// of year began or, if it has none, the first for a quarter of a year.
func (t *trial) isFirstCatch(rule *config.ThresholdRule, period int) bool {
	w := &t.sp.watch
	if w.caught == 0 || w.catches[0] != period {
		return false
	}
	if w.caught == 1 {
		return true
	}
	now, before := t.r.middle(period), t.r.middle(w.catches[1])
	if rule.From == "" && rule.To == "" {
		return before.AddDate(0, 3, 0).Before(now)
	}
	return seasonYear(rule, now) != seasonYear(rule, before)
}

// seasonYear returns the year in which a rule's time of year last began.
func seasonYear(rule *config.ThresholdRule, date time.Time) int {
	if date.Format("01-02") < rule.From {
		return date.Year() - 1
	}
	return date.Year()
}

// latestOver reports whether so many of the latest visits were all above a rate.
func (t *trial) latestOver(visits int, rate float64) bool {
	// The margin keeps a count that equals its level from passing it by rounding.
	return slices.Min(t.sp.watch.rates[:visits]) > rate*(1+1e-9)
}

// chanceAt returns the chance that a rule's visits, the last of them in the given
// period, are all above a rate. Those that have been made are known.
func (t *trial) chanceAt(rule *config.ThresholdRule, rate float64, period int) float64 {
	if rule.Visits <= 1 {
		return t.exceedance(period, rate)
	}
	var coming []float64
	for ; period > t.origin && len(coming) < rule.Visits; period -= t.interval {
		coming = append(coming, t.exceedance(period, rate))
	}
	made := rule.Visits - len(coming)
	if made > 0 && !t.latestOver(made, rate) {
		return 0
	}
	return chance.OfAll(coming)
}

// ThresholdAt returns the lowest level of a threshold that holds in a period, as
// a rate, for a species with the given effort.
func (r *Rules) ThresholdAt(rules config.Threshold, per Effort, period int) (rate float64, ok bool) {
	for i := range rules {
		rule := &rules[i]
		if level := per.Rate(rule.Over); !rule.FirstCatch && r.holds(rule, period) && (!ok || level < rate) {
			rate, ok = level, true
		}
	}
	return rate, ok
}

// holds reports whether a rule holds in a period: whether it does on its middle day.
func (r *Rules) holds(rule *config.ThresholdRule, period int) bool {
	return rule.From == "" && rule.To == "" || rule.HoldsOn(r.middle(period))
}

func (r *Rules) middle(period int) time.Time {
	start, end := r.calendar.Start(period), r.calendar.Start(period+1)
	return start.Add(end.Sub(start) / 2)
}

// layout stores only a flag for a species with no threshold.
func (w *watch) layout(c *wire.Codec) {
	used := *w != watch{}
	c.Bool(&used)
	if !used {
		return
	}
	for i := range w.rates {
		c.Float(&w.rates[i])
	}
	c.Int(&w.catches[0])
	c.Int(&w.catches[1])
	c.Int(&w.caught)
	w.latest.layout(c)
	w.raised.layout(c)
}

// layout leaves out the rule's days, which no summary needs.
func (f *finding) layout(c *wire.Codec) {
	c.Bool(&f.applies)
	c.Bool(&f.met)
	c.Float(&f.rule.Over.Value)
	c.String(&f.rule.Over.Per)
	c.Int(&f.rule.Visits)
	c.Bool(&f.rule.FirstCatch)
	c.String(&f.rule.Tier)
	c.String(&f.rule.Advice)
}
