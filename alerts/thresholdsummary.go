package alerts

import (
	"fmt"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/plain"
)

// wordThreshold gives a firing threshold alert its tier, summary and advice, and
// returns the evidence that those tell of.
func (r *Rules) wordThreshold(a *Alert, sp *species) evidence {
	l, w := &sp.threshold, &sp.watch
	a.Tier = w.raised.rule.Tier
	// A first catch stays true, whatever follows it.
	if l.easing() && !w.raised.rule.FirstCatch {
		a.Summary = r.thresholdSummary(sp, w.latest, l.latest) + easingClause(l)
		return l.latest
	}
	a.Advice = w.raised.rule.Advice
	a.Summary = withAdvice(r.thresholdSummary(sp, w.raised, l.evidence), &w.raised.rule)
	return l.evidence
}

// withAdvice ends a summary with its rule's advice, under the tier's name if the
// user gave it one.
func withAdvice(summary string, rule *config.ThresholdRule) string {
	if rule.Tier != "" && rule.Tier != tierName(rule) {
		summary += " (" + rule.Tier + ")"
	}
	if rule.Advice == "" {
		return summary
	}
	return summary + ". " + rule.Advice
}

// thresholdSummary words a finding that applies.
func (r *Rules) thresholdSummary(sp *species, f finding, e evidence) string {
	switch {
	case f.rule.FirstCatch:
		return fmt.Sprintf("The season's first %s was caught in %s", sp.name, r.name(e.period))
	case f.met:
		return fmt.Sprintf("%s has passed %s, the latest in %s", sp.name, sp.level(f), r.name(e.period))
	}
	return fmt.Sprintf("%s chance that %s %s", plain.Chance(e.value), sp.name, r.passing(sp, f, e))
}

// thresholdRecovery returns the summary of a threshold alert that has resolved.
func (r *Rules) thresholdRecovery(sp *species, f finding, e evidence) string {
	if !f.applies {
		return fmt.Sprintf("The threshold alert for %s is over: none of its rules applies now", sp.name)
	}
	return fmt.Sprintf("The chance that %s %s is down to %s", sp.name, r.passing(sp, f, e), plain.Chance(e.value))
}

// passing returns a phrase such as "passes its threshold of 5 per visit by June 2026".
func (r *Rules) passing(sp *species, f finding, e evidence) string {
	when := "by"
	if r.cfg.Threshold.Within == 1 {
		when = "in"
	}
	return fmt.Sprintf("passes %s %s %s", sp.level(f), when, r.name(e.period+r.cfg.Threshold.Within))
}

// level words a rule as its author wrote it: "its threshold of 2 per trap-week on 2 visits in a row".
func (sp *species) level(f finding) string {
	var unit Unit
	if sp.shown.Name != "" {
		unit = sp.per.Unit(f.rule.Over)
	}
	text := "its threshold of " + unit.after(exact(f.rule.Over.Value))
	if f.rule.Visits > 1 {
		text += fmt.Sprintf(" on %d visits in a row", f.rule.Visits)
	}
	return text
}
