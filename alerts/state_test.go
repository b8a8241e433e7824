package alerts

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// watcher is a site with the alerts published for it.
type watcher struct {
	State
	rules  *Rules
	firing []Alert
	// heard is the start of the latest counted period.
	heard time.Time
}

func newWatcher(t *testing.T, change func(*config.Config)) *watcher {
	t.Helper()
	cfg := config.Default()
	if change != nil {
		change(&cfg)
	}
	calendar, err := ingest.NewCalendar(cfg)
	if err != nil {
		t.Fatal(err)
	}
	return &watcher{rules: NewRules(cfg, calendar)}
}

func day(text string) time.Time {
	t, _ := time.Parse(time.DateOnly, text)
	return t
}

// count folds in a period and publishes its changes.
func (w *watcher) count(period int, readings ...Reading) []Alert {
	w.Observe(w.rules, period, readings)
	w.heard = w.rules.start(period)
	return w.review(w.heard)
}

func (w *watcher) review(now time.Time) []Alert {
	changes := w.Changes(w.rules, "north", w.firing, now, w.heard)
	w.firing = Apply(w.firing, changes)
	return changes
}

func expect(t *testing.T, changes []Alert, want ...string) {
	t.Helper()
	var got []string
	for _, a := range changes {
		got = append(got, a.Kind+" "+a.State+": "+a.Summary)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("alerts (-want +got):\n%s", diff)
	}
}

func moth() Reading {
	return Reading{Catch: ingest.Catch{Species: "moth", Count: 1, Effort: 1}}
}

func likely(chances ...float64) Reading {
	r := moth()
	r.Threshold, r.Exceedances = 5, chances
	return r
}

func TestDelaysToFireAndClear(t *testing.T) {
	var l latch
	var got strings.Builder
	for period, c := range "++-++++-+--+" {
		l.step(evidence{period: period, value: map[rune]float64{'+': 1}[c], limit: 0.5}, 3, 2)
		got.WriteString(map[bool]string{true: "#", false: "."}[l.firing])
		if l.firing && l.value <= l.limit {
			t.Errorf("period %d: firing on evidence that is within its limit", period)
		}
	}
	if want := ".....#####.."; got.String() != want {
		t.Errorf("states %s, want %s", got.String(), want)
	}
}

func TestThreshold(t *testing.T) {
	w := newWatcher(t, nil)
	p := w.rules.period(day("2026-05-25"))
	expect(t, w.count(p, likely(0.1, 0.3)))
	fired := w.count(p+1, likely(0.5, 0.5))
	expect(t, fired, "threshold firing: 67% chance that moth passes its threshold of 5 by the week of 15 June 2026")
	if a := fired[0]; a.Schema != 1 || a.Site != "north" || a.Species != "moth" || a.Period != "2026-06-01" || a.Limit != 0.5 {
		t.Errorf("message %+v", a)
	}
	expect(t, w.count(p+2, likely(1, 1)))
	expect(t, w.count(p+3, likely(0, 0.2)))
	resolved := w.count(p+4, likely(0, 0.1))
	expect(t, resolved, "threshold resolved: The chance that moth passes its threshold of 5 by the week of 6 July 2026 is down to 10%")
	if resolved[0].ID == fired[0].ID || resolved[0].sealed() != resolved[0] {
		t.Error("ids do not follow the content")
	}
}

func TestOutbreak(t *testing.T) {
	for _, c := range []struct {
		name                           string
		count, effort, median, ceiling float64
		fires                          bool
	}{
		{"far above", 90, 1, 10, 40, true},
		{"a tiny count", 9, 1, 0, 0.5, false},
		{"a tiny count on little effort", 4, 0.01, 1, 3, false},
		{"a low rate on much effort", 70, 100, 0.05, 0.2, true},
		{"within a wide forecast", 90, 1, 10, 100, false},
		{"just past a narrow forecast", 120, 1, 100, 105, false},
	} {
		w := newWatcher(t, nil)
		for period := range minCounted {
			w.count(period, moth())
		}
		r := Reading{Catch: ingest.Catch{Species: "moth", Count: c.count, Effort: c.effort}, Expected: true, Median: c.median, Ceiling: c.ceiling}
		if changes := w.count(minCounted, r); (len(changes) > 0) != c.fires {
			t.Errorf("%s: %v", c.name, changes)
		}
	}
}

func TestAlertsLapseWithoutCounts(t *testing.T) {
	const lapsed = "threshold resolved: The threshold alert for moth has lapsed for want of recent counts"
	start := func() (*watcher, int) {
		w := newWatcher(t, func(c *config.Config) { c.Alerts.Silent.Enabled = false })
		p := w.rules.period(day("2026-09-07"))
		w.count(p, likely(0.9, 0.9))
		return w, p
	}

	w, _ := start()
	next := w.NextReview(w.rules, w.heard, w.heard)
	if !next.Equal(day("2026-10-19")) {
		t.Errorf("next review %v", next)
	}
	expect(t, w.review(next.Add(-time.Second)))
	expect(t, w.review(time.Time{}))
	expect(t, w.review(next), lapsed)
	next = w.NextReview(w.rules, next, w.heard)
	if !next.IsZero() {
		t.Errorf("a review at %v after the lapse", next)
	}

	w, _ = start()
	w.heard = day("2031-01-01")
	w.firing = nil
	if loaded := w.review(w.heard); len(loaded) != 1 || !loaded[0].Stale {
		t.Errorf("old counts that have just been loaded raised %+v", loaded)
	}

	w, p := start()
	fly := Reading{Catch: ingest.Catch{Species: "fly", Effort: 1}}
	for ahead := 1; ahead <= 5; ahead++ {
		expect(t, w.count(p+ahead, fly))
	}
	expect(t, w.count(p+6, fly), lapsed)
}

func TestWhatNoLongerExistsResolves(t *testing.T) {
	w := newWatcher(t, nil)
	published := []Alert{{Kind: Stability}, {Kind: Threshold, Species: "moth"}, {Kind: Outbreak, Species: "fly"}, {Kind: "unheard of"}, {Kind: Silent}}
	for i := range published {
		published[i].Site = "north"
	}
	w.firing = slices.Clone(published)
	if changes := w.review(time.Time{}); len(changes) != len(published) || len(w.firing) > 0 {
		t.Errorf("with no counts: %v", changes)
	}
	w.firing = published
	if changes := w.count(3000, moth()); len(changes) != len(published) || len(w.firing) > 0 {
		t.Errorf("with other counts: %v", changes)
	}
}

// anomalies returns a source of readings that follow x' = Bx + noise.
func anomalies(seed uint64, n int) func(b []float64, shared float64) []Reading {
	rng, x := rand.New(rand.NewPCG(seed, 1)), mat.NewVecDense(n, nil)
	return func(b []float64, shared float64) []Reading {
		x.MulVec(mat.NewDense(n, n, b), mat.VecDenseCopyOf(x))
		readings, common := make([]Reading, n), rng.NormFloat64()
		for i := range readings {
			x.SetVec(i, x.AtVec(i)+math.Sqrt(shared)*common+math.Sqrt(1-shared)*rng.NormFloat64())
			readings[i] = Reading{Catch: ingest.Catch{Species: string(rune('a' + i)), Count: 50, Effort: 1}, Anomaly: x.AtVec(i), Joint: true}
		}
		return readings
	}
}

func TestShiftsFireOnceAndResolveOnce(t *testing.T) {
	calm := []float64{.4, 0, 0, .4}
	for _, c := range []struct {
		name, kind string
		b          []float64
		shared     float64
		// lasting says whether the change stays, and so must become the usual.
		lasting bool
	}{
		{"persistence", Stability, []float64{.97, 0, 0, .97}, 0, false},
		{"a cycle between two species", Stability, []float64{0, -.98, .98, 0}, 0, false},
		{"shared noise", Coherence, calm, .9, false},
		{"shared noise for good", Coherence, calm, .9, true},
	} {
		w, next := newWatcher(t, nil), anomalies(1, 2)
		var changes []Alert
		for period := range 900 {
			if period >= 300 && (period < 380 || c.lasting) {
				changes = append(changes, w.count(period, next(c.b, c.shared)...)...)
			} else {
				changes = append(changes, w.count(period, next(calm, 0)...)...)
			}
		}
		if len(changes) != 2 || changes[0].Kind != c.kind || changes[0].Period < w.rules.date(300) || changes[1].Period < w.rules.date(380) {
			t.Errorf("%s: %+v", c.name, changes)
		}
	}
}

func TestWhatWasAlwaysSoIsNoAlert(t *testing.T) {
	for _, shared := range []float64{0.85, 1} {
		w, next := newWatcher(t, nil), anomalies(5, 3)
		for period := range 500 {
			expect(t, w.count(period, next([]float64{.7, 0, 0, 0, .7, 0, 0, 0, .7}, shared)...))
		}
	}
}

func TestStateEncodesExactly(t *testing.T) {
	w, next, rng := newWatcher(t, nil), anomalies(2, 3), rand.New(rand.NewPCG(3, 3))
	var decoded State
	fired := 0
	for period := -200; period < 400; period += 1 + rng.IntN(40)/39*rng.IntN(30) {
		readings := next([]float64{.9, 0, 0, 0, .9, 0, 0, 0, .9}, float64(max(period, 0))/400)
		readings[0].Threshold, readings[0].Exceedances = 5, []float64{rng.Float64(), 0}
		readings[1].Expected, readings[1].Median = true, 100*rng.Float64()
		readings[2].Joint = period < 0 || period > 100
		readings = readings[rng.IntN(10)/9:]

		before, clone := wire.Append(nil, w.Layout), w.Clone()
		clone.Observe(w.rules, period+9, readings)
		if !bytes.Equal(before, wire.Append(nil, w.Layout)) {
			t.Fatalf("period %d: a clone changed its original", period)
		}
		fired += len(w.count(period, readings...))
		decoded.Observe(w.rules, period, readings)
		data := wire.Append(nil, decoded.Layout)
		decoded = State{}
		if err := wire.Read(data, decoded.Layout); err != nil || !bytes.Equal(data, wire.Append(nil, w.Layout)) {
			t.Fatalf("period %d: the decoded state went another way: %v", period, err)
		}
		expect(t, decoded.Changes(w.rules, "north", w.firing, w.heard, w.heard))
		if wire.Read(data[:rng.IntN(len(data))], new(State).Layout) == nil {
			t.Fatalf("period %d: a cut record was read", period)
		}
	}
	if fired == 0 {
		t.Error("no alert fired")
	}
}

func BenchmarkObserve(b *testing.B) {
	cfg := config.Default()
	calendar, _ := ingest.NewCalendar(cfg)
	rules, next := NewRules(cfg, calendar), anomalies(1, 3)
	periods := make([][]Reading, 1000)
	for i := range periods {
		periods[i] = next([]float64{.4, 0, 0, 0, .4, 0, 0, 0, .4}, 0.1)
		for k := range periods[i] {
			periods[i][k].Expected, periods[i][k].Median = true, 50
		}
	}
	var s State
	for period := 0; b.Loop(); period++ {
		s.Observe(rules, period, periods[period%len(periods)])
		now := rules.start(period)
		s.Changes(rules, "north", nil, now, now)
		s.NextReview(rules, now, now)
	}
	b.ReportMetric(float64(len(wire.Append(nil, s.Layout))), "state-bytes")
}
