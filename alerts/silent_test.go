package alerts

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/forecastd/forecastd/config"
)

// report counts every so many periods from one day to another, in the given months.
func (w *watcher) report(from, to string, every int, first, last time.Month) {
	for p := w.rules.period(day(from)); p <= w.rules.period(day(to)); p += every {
		if month := w.rules.start(p).Month(); month >= first && month <= last {
			w.count(p, moth())
		}
	}
}

// wait runs the clock from one review to the next, and returns the first changes.
func (w *watcher) wait(until string) (when time.Time, changes []Alert) {
	for now := w.heard; !now.IsZero() && now.Before(day(until)); now = w.NextReview(w.rules, now, w.heard) {
		changes = w.review(now)
		if len(changes) > 0 {
			return now, changes
		}
	}
	return time.Time{}, nil
}

func TestWhenSilentFires(t *testing.T) {
	for _, c := range []struct {
		name, step, from, to string
		every                int
		first, last          time.Month
		loaded, want         string
	}{
		{"all year", "1w", "2022-01-03", "2026-06-01", 1, 1, 12, "", "2026-06-29"},
		{"a new site", "1w", "2026-05-04", "2026-06-01", 1, 1, 12, "", "2026-06-29"},
		{"two counts are no habit", "1w", "2026-05-25", "2026-06-01", 1, 1, 12, "", ""},
		{"fortnightly", "1w", "2022-01-03", "2026-06-01", 2, 1, 12, "", "2026-07-20"},
		{"weekly on a step of a day", "1d", "2022-01-03", "2026-06-01", 7, 1, 12, "", "2026-06-23"},
		{"in mid-season", "1w", "2022-01-03", "2026-06-01", 1, 5, 9, "", "2026-06-29"},
		{"not before spring", "1w", "2022-01-03", "2026-12-01", 1, 5, 9, "", "2027-05-24"},
		{"after a season cut short", "1w", "2022-01-03", "2026-09-07", 1, 5, 9, "", "2027-05-24"},
		{"in its second spring", "1w", "2025-01-06", "2026-12-01", 1, 5, 9, "", "2027-05-24"},
		{"monthly summers", "1mo", "2020-01-01", "2026-12-01", 1, 5, 9, "", "2027-08-01"},
		{"yearly", "1y", "2010-01-01", "2020-01-01", 1, 1, 12, "", "2024-01-01"},
		{"loaded in winter", "1w", "2022-01-03", "2026-12-01", 1, 5, 9, "2027-02-01", "2027-05-24"},
		{"loaded just overdue", "1w", "2022-01-03", "2026-06-01", 1, 1, 12, "2026-07-15", "2026-07-15"},
		{"loaded overdue out of season", "1w", "2022-01-03", "2026-08-10", 1, 5, 9, "2026-11-02", "2027-05-03"},
		{"loaded long dormant", "1w", "2015-01-05", "2023-12-01", 1, 5, 9, "2026-07-01", ""},
	} {
		w := newWatcher(t, func(cfg *config.Config) { _ = cfg.Step.UnmarshalText([]byte(c.step)) })
		w.report(c.from, c.to, c.every, c.first, c.last)
		if c.loaded != "" {
			w.heard = day(c.loaded)
		}
		if when, changes := w.wait("2035-01-01"); !when.Equal(day(c.want)) {
			t.Errorf("%s: at %v, want %s: %v", c.name, when, c.want, changes)
		}
	}
}

func TestSilentResolvesOnlyByCountOrRule(t *testing.T) {
	start := func() *watcher {
		w := newWatcher(t, nil)
		w.report("2022-01-03", "2026-06-01", 1, 5, 9)
		_, changes := w.wait("2027-01-01")
		expect(t, changes, "silent firing: No counts have come in since the week of 1 June 2026, though one is expected every week")
		return w
	}
	w := start()
	for _, now := range []time.Time{{}, day("2026-06-02"), day("2027-01-10"), day("2040-07-01")} {
		expect(t, w.review(now))
	}
	w.heard = day("2028-01-01")
	expect(t, w.review(w.heard)) // The history is loaded again.
	w.Observe(w.rules, w.rules.period(day("2026-06-08")), []Reading{moth()})
	expect(t, w.review(w.heard)) // A late count leaves it overdue.
	expect(t, w.count(w.rules.period(day("2028-05-01")), moth()), "silent resolved: Counts are coming in again, the latest from the week of 1 May 2028")

	for _, change := range []func(*config.Config){
		func(c *config.Config) { c.Alerts.Silent.Enabled = false },
		func(c *config.Config) { c.Alerts.Silent.Missed = 10 },
	} {
		w = start()
		w.rules = newWatcher(t, change).rules
		expect(t, w.review(day("2026-07-01")), "silent resolved: The silent alert for the site no longer applies: its settings or its counts have changed")
	}
}

func TestSilentKeepsTheNetworksZone(t *testing.T) {
	w := newWatcher(t, func(c *config.Config) { c.Timezone = "America/Edmonton" })
	w.report("2026-04-01", "2026-06-02", 1, 1, 12)
	if when, _ := w.wait("2027-01-01"); !when.Equal(day("2026-06-29").Add(6 * time.Hour)) {
		t.Errorf("fired at %v", when)
	}
}

// A daemon that sleeps until NextReview must miss nothing.
func TestNothingChangesBetweenReviews(t *testing.T) {
	rng, changed := rand.New(rand.NewPCG(4, 4)), 0
	for range 60 {
		w := newWatcher(t, nil)
		for period, end := 2000, 2000+rng.IntN(300); period <= end; period += 1 + rng.IntN(12)/11*rng.IntN(35) {
			w.count(period, likely(rng.Float64()))
		}
		w.heard = w.heard.AddDate(0, 0, rng.IntN(200))
		w.review(w.heard)
		next := w.NextReview(w.rules, w.heard, w.heard)
		for now := w.heard; now.Before(w.heard.AddDate(2, 0, 0)); now = now.AddDate(0, 0, 1) {
			changes := w.review(now)
			changed += len(changes)
			if now.Equal(next) {
				next = w.NextReview(w.rules, now, w.heard)
			} else if len(changes) > 0 {
				t.Fatalf("at %v, with the next review at %v: %v", now, next, changes)
			}
		}
	}
	if changed == 0 {
		t.Error("nothing changed at all")
	}
}
