package report_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/study/analysis"
	"github.com/forecastd/forecastd/internal/study/report"
)

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// awkwardSite mixes series that are noisy, constant, copied, exactly regular,
// rare, huge and tiny, with gaps of several kinds.
func awkwardSite(rng *rand.Rand, id string, names []string) *analysis.Site {
	shapes := make([]func(t int, before float64) float64, len(names)+2)
	for i := range shapes {
		noisy := func(_ int, before float64) float64 { return math.Round(before/2 + 10*rng.ExpFloat64()) }
		shapes[i] = pick(rng, noisy, noisy, noisy, noisy,
			func(int, float64) float64 { return 3 },
			func(_ int, before float64) float64 { return before },
			func(t int, _ float64) float64 { return float64(t % 2) },
			func(t int, _ float64) float64 { return float64(t) },
			func(t int, _ float64) float64 { return math.Pow(1.5, float64(t)) },
			func(int, float64) float64 { return math.Floor(1.1 * rng.Float64()) },
			func(int, float64) float64 { return 1e100 * rng.Float64() },
			func(int, float64) float64 { return 1e-150 * rng.Float64() },
		)
	}
	missing, idle := pick(rng, 0, 0, 0.1, 0.5), pick(rng, 0, 0, 7)
	site := &analysis.Site{ID: id, Name: id}
	for t := range pick(rng, 1, 9, 10, 12, 15, 28, 45, 70) {
		o, v := ingest.Observation{Period: 2020 + t}, 5.0
		for i, shape := range shapes {
			v = shape(t, v)
			if rng.Float64() < missing || t%12 >= 12-idle {
				continue
			}
			if i < len(names) {
				o.Catches = append(o.Catches, ingest.Catch{Species: names[i], Count: v, Effort: 1})
			} else {
				o.Covariates = append(o.Covariates, ingest.Value{Name: []string{"nao", "rain"}[i-len(names)], Value: v})
			}
		}
		site.Observations = append(site.Observations, o)
	}
	return site
}

// render analyzes two awkward sites with random options.
func render(t *testing.T, seed uint64, names ...string) (text, page string) {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 0))
	names = names[:1+rng.IntN(len(names))]
	sites := []*analysis.Site{awkwardSite(rng, "north", names), awkwardSite(rng, "south", names)}
	cfg := config.Default()
	cfg.Step, cfg.Leads = config.Step{N: pick(rng, 1, 1, 3), Unit: pick(rng, "d", "w", "mo", "mo", "y")}, pick(rng, 1, 8, 30)
	cfg.Model.Order, cfg.Thresholds = pick(rng, 0, 0, 0, 1, 4, 12), map[string]float64{names[0]: 5}
	prepare := pick(rng, analysis.Preparation{Transform: "log"}, analysis.Preparation{Transform: "none", Power: 1}, analysis.Preparation{Transform: "power", Power: 0.25})
	prepare.Season, prepare.Difference, prepare.Detrend = pick(rng, "auto", "mean", "none", "difference"), pick(rng, 0, 0, 0, 1, 2), rng.IntN(4) == 0
	analyzer, err := analysis.New(cfg, analysis.Options{
		Preparation: prepare, ARMA: pick(rng, nil, nil, &[2]int{0, 1}, &[2]int{4, 4}), CovariateLags: 1, MaxDelay: pick(rng, 0, 4, 20),
		Sets: [][]string{{names[0], "rain"}}, ApplyTo: sites[1], Replicates: 50,
		Paths: &analysis.Paths{Density: names[0], Weather: "rain", Climate: []string{"nao"}, MaxLag: 1},
	})
	if err != nil {
		t.Fatal(err)
	}
	doc := &report.Report{File: "sheet.csv", Step: cfg.Step, Synchrony: analyzer.Synchrony(sites, "")}
	for i, result := range []*analysis.Result{analyzer.Full(sites[0], func(int) {}), analyzer.Brief(sites[1])} {
		result.AddSynchrony(doc.Synchrony)
		if _, err := json.Marshal(result); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if result.MAR == nil && result.Notes == nil {
			t.Errorf("seed %d: no model, and no note on why", seed)
		}
		doc.Add(result, i == 0)
	}
	var b strings.Builder
	if err := doc.WriteHTML(&b); err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	return doc.Text(), b.String()
}

func TestAwkwardDataGivesOnlyFiniteNumbers(t *testing.T) {
	for seed := range uint64(60) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			text, page := render(t, seed, "a", "b", "c", "d")
			for _, bad := range []string{"NaN", "Inf", "%!", "ZgotmplZ"} {
				for _, out := range []string{text, page} {
					if at := strings.Index(out, bad); at >= 0 {
						t.Fatalf("found %s", out[max(0, at-300):min(len(out), at+40)])
					}
				}
			}
		})
	}
}

func TestNamesStayTextAndThePageStandsAlone(t *testing.T) {
	plots := 0
	outside := regexp.MustCompile(`<script|<img|<link|src=|href="[^#]|url\(|@import`)
	for seed := range uint64(25) {
		text, page := render(t, seed, "</svg><script>\x1b[2J", "b%d<img>")
		if strings.Contains(text+page, "\x1b") || outside.MatchString(page) {
			t.Errorf("seed %d: a name acts, or the page loads something: %q", seed, outside.FindString(page))
		}
		plots += strings.Count(page, "<svg")
	}
	if plots < 30 {
		t.Errorf("only %d plots were drawn", plots)
	}
}
