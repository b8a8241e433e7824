package backtest

import (
	"bytes"
	"encoding/csv"
	"errors"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/models/sim"
)

func orchards(sites, weeks int) []sheet.Site {
	network := sim.Orchard{Seed: 1, Periods: weeks, End: time.Date(2020, 6, 1, 0, 0, 0, 0, time.UTC)}
	all := make([]sheet.Site, sites)
	for i := range all {
		name := network.Site(i).Name
		all[i] = sheet.Site{ID: ingest.SiteID(name), Name: name, Records: network.Records(i)}
	}
	return all
}

// weekly returns a site with one species counted every Monday; NaN is a gap.
func weekly(name string, counts ...float64) []sheet.Site {
	site := sheet.Site{ID: ingest.SiteID(name), Name: name}
	for week, count := range counts {
		if !math.IsNaN(count) {
			site.Records = append(site.Records, ingest.Record{Time: ingest.Date(2024, 1, 1+7*week), Effort: 1, Counts: []ingest.Value{{Name: name, Value: count}}})
		}
	}
	return []sheet.Site{site}
}

func networkOf(tb testing.TB, cfg config.Config) *replay.Network {
	tb.Helper()
	network, err := replay.NewNetwork(cfg)
	if err != nil {
		tb.Fatal(err)
	}
	return network
}

func replayAll(t *testing.T, cfg config.Config, sites []sheet.Site, warmUp int) (report *Report, quantiles, alerts string) {
	t.Helper()
	var q, a bytes.Buffer
	var done atomic.Int64
	report, err := Run(t.Context(), networkOf(t, cfg), sites, Options{warmUp, &q, &a, func(n int) { done.Add(int64(n)) }})
	if err != nil {
		t.Fatal(err)
	}
	for _, site := range sites {
		done.Add(-int64(len(site.Records)))
	}
	if done.Load() != 0 {
		t.Errorf("progress is out by %d records", done.Load())
	}
	return report, q.String(), a.String()
}

func withThreshold(sites []sheet.Site) config.Config {
	cfg := config.Default()
	cfg.Leads, cfg.Thresholds = 3, map[string]float64{sites[0].Records[0].Counts[0].Name: 10}
	return cfg
}

func TestCuttingTheEndChangesNothingEarlier(t *testing.T) {
	sites := orchards(1, 200)
	cfg := withThreshold(sites)
	_, quantiles, alerts := replayAll(t, cfg, sites, 1)
	for _, weeks := range []int{1, 13, 131} {
		cut := []sheet.Site{{ID: sites[0].ID, Name: sites[0].Name, Records: sites[0].Records[:2*weeks]}}
		_, q, a := replayAll(t, cfg, cut, 1)
		if !strings.HasPrefix(quantiles, q) || strings.Count(q, "\n") != 1+weeks*3*3*7 {
			t.Errorf("the quantiles of %d weeks differ", weeks)
		}
		if !strings.HasPrefix(alerts, a) || weeks > 100 && a == "" {
			t.Errorf("the alerts of %d weeks differ", weeks)
		}
	}
}

func TestOutputDoesNotDependOnProcessors(t *testing.T) {
	sites := orchards(7, 90)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	report, quantiles, alerts := replayAll(t, withThreshold(sites), sites, 10)
	runtime.GOMAXPROCS(5)
	again, q, a := replayAll(t, withThreshold(sites), sites, 10)
	if diff := cmp.Diff(report, again, cmp.AllowUnexported(Decision{})); diff != "" || q != quantiles || a != alerts {
		t.Errorf("the runs differ: %s", diff)
	}
}

// The reference is the interval form of the score, taken from the written file.
func TestScoresFollowFromTheQuantiles(t *testing.T) {
	const name = `=moth, "grey"`
	counts := []float64{3, 0, 8, math.NaN(), 21, 13, 40, 2, math.NaN(), math.NaN(), 0, 5, 9}
	cfg := config.Default()
	cfg.Leads, cfg.Levels = 2, []float64{0.8}
	report, quantiles, _ := replayAll(t, cfg, weekly(name, counts...), 1)
	rows, err := csv.NewReader(strings.NewReader(quantiles)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	if want := []string{"2024-01-01", "'" + name, "1", "2024-01-08", "'" + name, "quantile", "0.1"}; !slices.Equal(rows[1][:7], want) {
		t.Errorf("first row %q, want %q", rows[1], want)
	}
	var cases, wis, absolute, covered float64
	for group := range slices.Chunk(rows[1:], 3) {
		target, _ := time.Parse(time.DateOnly, group[0][3])
		week := target.YearDay() / 7
		if week >= len(counts) || math.IsNaN(counts[week]) {
			continue
		}
		var q [3]float64
		for k := range q {
			rate, _ := strconv.ParseFloat(group[k][7], 64)
			q[k] = math.Log1p(rate)
		}
		y := math.Log1p(counts[week])
		outside := max(0, q[0]-y, y-q[2])
		cases, absolute = cases+1, absolute+math.Abs(y-q[1])
		wis += (math.Abs(y-q[1])/2 + 0.1*(q[2]-q[0]+outside/0.1)) / 1.5
		if outside == 0 {
			covered++
		}
	}
	s := report.Overall
	got, want := []float64{float64(s.Cases), s.WIS, s.AbsoluteError, s.Coverage[0].Covered}, []float64{cases, wis / cases, absolute / cases, covered / cases}
	if !cmp.Equal(got, want, cmpopts.EquateApprox(0, 1e-6)) { // Published rates have six digits.
		t.Errorf("cases, WIS, error and coverage %v, want %v", got, want)
	}
}

func TestBaselines(t *testing.T) {
	cfg := config.Default()
	cfg.Leads, cfg.Levels = 1, []float64{0.5}
	// From the logs 1, 2, 4 to 7. Persistence has the quartiles 2.5, 4, 5.5 and
	// climatology, with no earlier year, 1.5, 2, 3.
	report, _, _ := replayAll(t, cfg, weekly("moth", math.Expm1(1), math.Expm1(2), math.Expm1(4), math.Expm1(7)), 3)
	s := report.Overall
	got := []float64{s.Persistence.WIS, s.Climatology.WIS, *s.Persistence.Skill}
	want := []float64{(4.5*.25 + 3*.5 + 1.5*.75) * 2 / 3, (5.5*.25 + 5*.5 + 4*.75) * 2 / 3, 1 - s.WIS/2.5}
	if !cmp.Equal(got, want, cmpopts.EquateApprox(1e-12, 0)) {
		t.Errorf("scores %v, want %v", got, want)
	}

	// Where each month repeats for years, climatology is perfect at any lead.
	cfg.Step, cfg.Leads = config.Step{N: 1, Unit: "mo"}, 14
	site := sheet.Site{ID: "a"}
	for month := range 96 {
		site.Records = append(site.Records, ingest.Record{Time: ingest.Date(2000, time.Month(1+month), 1), Effort: 1, Counts: []ingest.Value{{Name: "moth", Value: float64(month % 12)}}})
	}
	report, _, _ = replayAll(t, cfg, []sheet.Site{site}, 48)
	if s := report.Overall; s.Climatology.WIS != 0 || s.Climatology.Skill != nil || s.Persistence.WIS == 0 {
		t.Errorf("repeating years: %+v", s)
	}
}

func TestWindowForgets(t *testing.T) {
	var w window
	var all []float64
	for i := range 3 * windowSize {
		all = append(all, float64(i*i%97))
		w.push(all[i])
	}
	if want := slices.Sorted(slices.Values(all[2*windowSize:])); !slices.Equal(w.sorted, want) {
		t.Errorf("window %v, want %v", w.sorted, want)
	}
}

func TestWarnings(t *testing.T) {
	// ^ is a count above the threshold, and ! a firing alert.
	const counts, alert = "....^^.......^...", "..!!!!..!........"
	s := &series{}
	for i := range counts {
		s.points = append(s.points, point{period: i, passed: counts[i] == '^', warned: alert[i] == '!'})
	}
	var got Warnings
	got.add(s, 2, 1)
	want := Warnings{
		Crossings: 2,
		Alert:     Decision{Hits: 3, Misses: 2, FalseAlarms: 2, Quiet: 9, Warned: 1, Warning: 2, Spells: 2, FalseSpells: 1},
		Count:     Decision{Hits: 1, Misses: 4, FalseAlarms: 2, Quiet: 9, Spells: 2},
	}
	if diff := cmp.Diff(want, got, cmpopts.IgnoreUnexported(Decision{})); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestTheClockRunsThroughGaps(t *testing.T) {
	counts := slices.Concat(slices.Repeat([]float64{50}, 8), slices.Repeat([]float64{math.NaN()}, 10), []float64{50})
	sites := weekly("moth", counts...)
	_, _, alerts := replayAll(t, withThreshold(sites), sites, 1)
	var got []string
	for line := range strings.Lines(alerts) {
		_, rest, _ := strings.Cut(line, `"kind":`)
		rest, _, _ = strings.Cut(strings.Replace(rest, `"species":"moth",`, "", 1), `,"period"`)
		got = append(got, strings.ReplaceAll(strings.Replace(rest, `,"state":`, " ", 1), `"`, ""))
	}
	want := []string{"threshold firing", "silent firing", "threshold resolved", "silent resolved", "threshold firing"}
	if !slices.Equal(got, want) {
		t.Errorf("alerts %q, want %q", got, want)
	}
}

type fullDisk struct{ room int }

var errFull = errors.New("no space left")

func (d *fullDisk) Write(p []byte) (int, error) {
	d.room -= len(p)
	if d.room < 0 {
		return 0, errFull
	}
	return len(p), nil
}

func TestAFailedWriteEndsTheRun(t *testing.T) {
	if _, err := Run(t.Context(), networkOf(t, config.Default()), orchards(9, 60), Options{Quantiles: &fullDisk{1000}}); !errors.Is(err, errFull) {
		t.Errorf("error %v", err)
	}
}

// BenchmarkUpdate is the whole cost of a period of 3 species: the fold, the
// forecast of 8 leads, the alerts and the scores. Run it with -cpu 1.
func BenchmarkUpdate(b *testing.B) {
	const weeks = 520
	sites := orchards(4, weeks)
	for i := range sites {
		for k := range sites[i].Records {
			sites[i].Records[k].Covariates = nil
		}
	}
	network := networkOf(b, config.Default())
	for b.Loop() {
		if _, err := Run(b.Context(), network, sites, Options{WarmUp: 10}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(sites)*weeks), "ns/update")
}
