package alerts

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

// trap is a weekly trap for moths, with effort in days.
type trap struct {
	*watcher
	rules config.Threshold
	// next is the period of the next visit.
	next int
}

func newTrap(t *testing.T, first, rules string) *trap {
	t.Helper()
	w := newWatcher(t, func(c *config.Config) { c.Alerts.Silent.Enabled = false })
	tr := &trap{watcher: w, next: w.rules.period(day(first))}
	if err := json.Unmarshal([]byte(rules), &tr.rules); err != nil {
		t.Fatal(err)
	}
	return tr
}

// sureOf is a forecast that is certain of a weekly catch.
func sureOf(catch float64) Exceedance {
	return func(_ int, rate float64) float64 {
		if catch/7 > rate {
			return 1
		}
		return 0
	}
}

func (tr *trap) visit(catch float64, forecast Exceedance) []Alert {
	tr.next++
	return tr.count(tr.next-1, Reading{
		Catch: ingest.Catch{Species: "moth", Count: catch, Effort: 7},
		Rules: tr.rules, Exceedance: forecast, Shown: Effort(0).UnitOf(tr.rules),
	})
}

func TestLevelsBecomeRates(t *testing.T) {
	for _, c := range []struct {
		level string
		per   Effort
		rate  float64
		words string
	}{
		{"5", 0, 5, "5 per trap-day"},
		{"5", 14, 5, "5 per visit"},
		{"21/week", 0, 3, "21 per trap-week"},
		{"5/week", 14, 10, "5 per trap-week"},
		{"0.7/day", 0, 0.7, "0.7 per trap-day"},
		{"0.7/day", 10, 7, "0.7 per trap-day"},
		{"2/night", 0, 2, "2 per trap-night"},
		{"2/night", 7, 2, "2 per trap-night"},
	} {
		level, _ := config.ParseLevel(c.level)
		rate := c.per.Rate(level)
		if words := c.per.Unit(level).Level(rate); math.Abs(rate-c.rate) > 1e-12 || words != c.words {
			t.Errorf("%s at %v days a visit: %v, %q; want %v, %q", c.level, c.per, rate, words, c.rate, c.words)
		}
	}
}

func TestThresholdByTimeOfYear(t *testing.T) {
	tr := newTrap(t, "2026-07-13", `[{"over":"5/week","from":"05-01","to":"07-31"},{"over":"3/week","from":"08-01","to":"08-20","advice":"Spray."}]`)
	expect(t, tr.visit(4, sureOf(4)))
	expect(t, tr.visit(4, sureOf(4)), "threshold firing: >99% chance that moth passes its threshold of 3 per trap-week by the week of 3 August 2026. Spray.")
	for range 3 {
		expect(t, tr.visit(4, sureOf(4)))
	}
	expect(t, tr.visit(4, sureOf(4)), "threshold resolved: The threshold alert for moth is over: none of its rules applies now")

	south := newTrap(t, "2026-12-28", `{"over":1,"from":"11-01","to":"02-28"}`)
	for date, want := range map[string]bool{"2027-01-11": true, "2026-11-09": true, "2027-03-08": false} {
		if _, holds := south.watcher.rules.ThresholdAt(south.rules, 0, south.watcher.rules.period(day(date))); holds != want {
			t.Errorf("a rule that spans New Year holds on %s: %v", date, holds)
		}
	}
}

func TestThresholdOnSuccessiveVisits(t *testing.T) {
	tr := newTrap(t, "2026-06-01", `{"over":"2/week","visits":2}`)
	for _, catch := range []float64{9, 2, 9} {
		expect(t, tr.visit(catch, sureOf(0)))
	}
	expect(t, tr.visit(3, sureOf(0)),
		"threshold firing: moth has passed its threshold of 2 per trap-week on 2 visits in a row, the latest in the week of 22 June 2026")

	// After one count above it, the next alone decides.
	tr = newTrap(t, "2026-06-01", `{"over":"2/week","visits":2}`)
	nextOnly := func(period int, _ float64) float64 { return map[bool]float64{true: 0.8}[period == tr.next] }
	expect(t, tr.visit(1, nextOnly))
	expect(t, tr.visit(3, nextOnly),
		"threshold firing: 80% chance that moth passes its threshold of 2 per trap-week on 2 visits in a row by the week of 22 June 2026")

	// Autumn's last count and spring's first are not successive.
	tr.next += 30
	expect(t, tr.visit(3, sureOf(0)), "threshold resolved: The chance that moth passes its threshold of 2 per trap-week on 2 visits in a row by the week of 25 January 2027 is down to 0%")
}

func TestFirstCatchFiresOnceASeason(t *testing.T) {
	for rules, want := range map[string]string{
		`"first-catch"`:                       "[2026-04-27 2027-04-26]",
		`{"first_catch":true,"from":"07-01"}`: "[2026-07-06 2027-07-05]",
	} {
		tr := newTrap(t, "2026-04-13", rules)
		var fired []string
		for week := range 104 {
			// Two flights, with seven empty weeks between them.
			catch := map[int]float64{2: 1, 3: 4, 4: 2, 12: 3, 13: 1}[week%52]
			for _, a := range tr.visit(catch, sureOf(9)) {
				if a.State == Firing {
					fired = append(fired, a.Period)
				}
			}
		}
		if fmt.Sprint(fired) != want || len(tr.firing) > 0 {
			t.Errorf("%s fired in %v, want %s; still firing: %v", rules, fired, want, tr.firing)
		}
	}
}

func TestAChangeOfTierIsANewMessage(t *testing.T) {
	tr := newTrap(t, "2026-07-06", `[{"over":"1/night","tier":"high","advice":"Spray every 4 days."},
		{"over":"0.2/night","advice":"Spray every 6 days."},{"over":"13/night","tier":"severe"}]`)
	expect(t, tr.visit(1, sureOf(1)))
	expect(t, tr.visit(2, sureOf(2)), "threshold firing: >99% chance that moth passes its threshold of 0.2 per trap-night by the week of 27 July 2026. Spray every 6 days.")
	expect(t, tr.visit(5, sureOf(5)))
	up := tr.visit(9, sureOf(9))
	expect(t, up, "threshold firing: >99% chance that moth passes its threshold of 1 per trap-night by the week of 10 August 2026 (high). Spray every 4 days.")
	if a := up[0]; a.Tier != "high" || a.PreviousTier != "0.2/night" || a.Advice != "Spray every 4 days." || a.Unit != PerTrapDay {
		t.Errorf("message %+v", a)
	}
	expect(t, tr.visit(0, sureOf(0)))
	if end := tr.visit(0, sureOf(0)); len(end) != 1 || end[0].State != Resolved || end[0].Tier != "high" || end[0].Advice != "" {
		t.Errorf("the end is %+v", end)
	}
}

func TestAFiringAlertHasItsPresentFigure(t *testing.T) {
	w := newWatcher(t, nil)
	p := w.rules.period(day("2026-06-01"))
	w.count(p, likely(0.94))
	expect(t, w.count(p+1, likely(0.33)))
	_, present := w.Review(w.rules, "north", w.firing, w.heard, w.heard, nil)
	expect(t, present, "threshold firing: 33% chance that moth passes its threshold of 5 by the week of 22 June 2026; "+
		"that is back within the limit, and the alert ends if it stays there")
	if a := present[0]; a.Value != 0.33 || a.Period != "2026-06-08" {
		t.Errorf("present %+v", a)
	}
}

func marks(changes []Alert) string {
	var all []string
	for _, a := range changes {
		all = append(all, a.State+map[bool]string{true: "/stale"}[a.Stale])
	}
	return fmt.Sprint(all)
}

func TestStaleAlerts(t *testing.T) {
	w := newWatcher(t, nil)
	check := func(when string, changes []Alert, want string) {
		t.Helper()
		if got := marks(changes); got != want {
			t.Errorf("%s: %s, want %s", when, got, want)
		}
	}
	w.Observe(w.rules, w.rules.period(day("1998-09-07")), []Reading{likely(0.9)})
	w.Observe(w.rules, w.rules.period(day("1998-09-14")), []Reading{likely(0.9)})
	w.heard = day("2026-06-01")
	check("a load", w.review(w.heard), "[firing/stale]")
	check("a restart", w.review(w.heard.Add(time.Hour)), "[]")
	check("no clock", w.review(time.Time{}), "[]")

	w.firing[0].Stale = false
	check("one that was sent", w.review(w.heard), "[resolved firing/stale]")
	check("its time is up", w.review(w.NextReview(w.rules, w.heard, w.heard)), "[resolved/stale]")

	w.review(w.heard)
	check("a present count", w.count(w.rules.period(w.heard), likely(0.9)), "[firing]")

	// A count that came late, but in time, lapses by its own date and is not then called stale.
	w.heard = day("2026-06-22")
	check("a late count", w.review(day("2026-07-12")), "[]")
	check("its lapse", w.review(day("2026-07-13")), "[resolved]")
}

func TestAlertsJudgedFromToday(t *testing.T) {
	tr := newTrap(t, "2026-09-07", `"5/week"`)
	r := tr.watcher.rules
	tr.visit(9, sureOf(9))
	spring := day("2027-04-26")
	tr.firing, tr.heard = nil, spring
	review := func(judged ...Alert) []Alert {
		changes, _ := tr.Review(r, "north", tr.firing, spring, tr.heard, judged)
		tr.firing = Apply(tr.firing, changes)
		return changes
	}
	judge := func(catch float64) Alert {
		a, _ := tr.JudgeThreshold(r, "moth", tr.rules, r.period(spring), 0.5, sureOf(catch))
		return a
	}
	if got := marks(review(judge(1))); got != "[firing/stale]" {
		t.Errorf("last autumn's alert is %s", got)
	}
	warned := review(judge(9))
	expect(t, warned, "threshold firing: >99% chance that moth passes its threshold of 5 per trap-week by the week of 3 May 2027")

	onset := Alert{Kind: Season, Species: "moth", Event: "onset", State: Firing, Summary: "Soon"}
	hatch := onset
	hatch.Event = "hatch"
	expect(t, review(judge(9), onset, hatch), "season firing: Soon", "season firing: Soon")
	expect(t, review(judge(9), hatch), "season resolved: The season alert for moth (onset) is over")
	if warned[0].Stale || warned[0].ID == "" || warned[0].Site != "north" {
		t.Errorf("message %+v", warned[0])
	}
}

func TestWatchedIsWhatTheAlertSays(t *testing.T) {
	w, next := newWatcher(t, nil), anomalies(1, 2)
	for period := range 400 {
		shared := map[bool]float64{true: 0.9}[period >= 300]
		for _, a := range w.count(period, next([]float64{.4, 0, 0, .4}, shared)...) {
			if _, got := w.Watched(); got != (Watched{a.Value, a.Limit, true}) {
				t.Errorf("watched %+v beside %+v", got, a)
			}
			return
		}
	}
	t.Error("no alert fired")
}
