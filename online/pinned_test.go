package online

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/model/params"
)

var recordPinned = flag.Bool("record", false, "record the model's results anew, once its version has been raised")

const pinnedFile = "testdata/pinned.json"

// pinned is what one version of the model made of the seeded histories.
type pinned struct {
	Version int
	Results []pinnedResult
}

// pinnedResult has a label, which must recur exactly, and numbers, which must recur nearly.
type pinnedResult struct {
	Label   string
	Numbers []float64
}

// Stored sites are folded again only when the version changes. A change of
// results without it would leave them a mixture of two models.
func TestResultsMoveOnlyWithTheVersion(t *testing.T) {
	recorded := readPinned(t)
	const howToRecord = "go test ./online -run TestResultsMoveOnlyWithTheVersion -record"
	results := pinnedResults(t, params.Default())
	switch {
	case *recordPinned && model.Version <= recorded.Version:
		t.Fatalf("version %d is already recorded: raise Version in internal/model first", recorded.Version)
	case *recordPinned:
		writePinned(t, results)
	case model.Version != recorded.Version:
		t.Fatalf("the model is at version %d and its recorded results at %d: run\n\t%s", model.Version, recorded.Version, howToRecord)
	case len(results) != len(recorded.Results):
		t.Fatalf("%d results, but %d are recorded", len(results), len(recorded.Results))
	default:
		for i, got := range results {
			want := recorded.Results[i]
			if !got.matches(want) {
				t.Fatalf("the model's results have moved:\n got %v\nwant %v\nIf that is meant, raise Version in internal/model and run\n\t%s", got, want, howToRecord)
			}
		}
	}
}

// The tolerance must not hide the loss of a small term.
func TestPinnedResultsNoticeSmallTerms(t *testing.T) {
	recorded := readPinned(t)
	for name, remove := range map[string]func(*params.Params){
		"SlowReturn":   func(p *params.Params) { p.Center.SlowReturn = 0 },
		"SeasonReturn": func(p *params.Params) { p.Center.SeasonReturn = 0 },
		"TurnScale":    func(p *params.Params) { p.Spread.TurnScale = 0 },
	} {
		p := params.Default()
		remove(&p)
		if slices.EqualFunc(pinnedResults(t, p), recorded.Results, pinnedResult.matches) {
			t.Errorf("the results are the same without %s", name)
		}
	}
}

func readPinned(t *testing.T) (recorded pinned) {
	data, err := os.ReadFile(pinnedFile)
	if err == nil {
		err = json.Unmarshal(data, &recorded)
	}
	if err != nil {
		t.Fatal(err)
	}
	return recorded
}

func (r pinnedResult) matches(want pinnedResult) bool {
	return r.Label == want.Label && slices.EqualFunc(r.Numbers, want.Numbers, nearlyEqual)
}

// nearlyEqual allows for processors such as arm64, which fuse a multiplication
// and an addition and so differ from amd64 in about the fifth digit.
func nearlyEqual(got, want float64) bool { return math.Abs(got-want) <= 1e-3*math.Abs(want)+1e-4 }

// writePinned writes a result to a line, so that a diff shows which have moved.
func writePinned(t *testing.T, results []pinnedResult) {
	lines := make([]string, len(results))
	for i, result := range results {
		line, err := json.Marshal(result)
		if err != nil {
			t.Fatal(err)
		}
		lines[i] = string(line)
	}
	text := fmt.Sprintf("{\"Version\":%d,\"Results\":[\n%s\n]}\n", model.Version, strings.Join(lines, ",\n"))
	if err := os.WriteFile(pinnedFile, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func pinnedResults(t *testing.T, p params.Params) (results []pinnedResult) {
	for _, c := range []struct {
		name     string
		settings func(*config.Config)
		periods  []ingest.Observation
	}{
		{"community", func(c *config.Config) { c.Thresholds = map[string]float64{speciesName(0): 600} }, community(3, 300)},
		{"sparse", func(c *config.Config) { c.Model.JointSpecies = 2 }, sparseSeasons()},
		{"sprayed", func(c *config.Config) { c.Controls = []string{"spray"} }, sprayedInTheWarm()},
		{"daily", func(c *config.Config) { c.Step, c.Model.Order = config.Step{N: 1, Unit: "d"}, 2 }, community(2, 200)},
		{"monthly", func(c *config.Config) { c.Step = config.Step{N: 1, Unit: "mo"} }, community(1, 100)},
	} {
		cfg := config.Default()
		cfg.Leads = 12
		c.settings(&cfg)
		m, err := model.New(cfg, p)
		if err != nil {
			t.Fatal(err)
		}
		site := (*Model)(m).NewSite("north")
		for k, o := range c.periods {
			site.Observe(o)
			if seen := k + 1; seen == 5 || seen == 30 || seen == len(c.periods) {
				results = append(results, pinSite(t, fmt.Sprint(c.name, " after ", seen), site)...)
			}
		}
	}
	return results
}

func pinSite(t *testing.T, name string, site *Site) []pinnedResult {
	f := site.Forecast("")
	whole := pinnedResult{Label: fmt.Sprintf("%s: %+v, %d bytes of state", name, f.Model, len(encode(t, site)))}
	if r := f.Record; r != nil && r.Skill != nil {
		whole.Numbers = append(whole.Numbers, *r.Skill, r.Coverage[0].Covered, r.Coverage[2].Covered)
	}
	if s := f.Stability; s != nil {
		whole.Numbers = append(whole.Numbers, s.SpectralRadius, s.InteractionShare, s.Reactivity)
	}
	if c := f.Coherence; c != nil {
		whole.Numbers = append(whole.Numbers, c.R, c.Entropy)
	}
	results := []pinnedResult{whole}
	for _, p := range f.Forecasts {
		// Lead 1 is learned, 3 is interpolated and 12 extrapolated.
		if p.Lead != 1 && p.Lead != 3 && p.Lead != 12 {
			continue
		}
		numbers := []float64{p.Median, p.Mean}
		for _, interval := range p.Intervals {
			numbers = append(numbers, interval.Lower, interval.Upper)
		}
		if p.Exceedance != nil {
			numbers = append(numbers, *p.Exceedance)
		}
		results = append(results, pinnedResult{fmt.Sprintf("%s: %s, lead %d", name, p.Species, p.Lead), numbers})
	}
	return results
}

// sparseSeasons has a sharply seasonal species, a rare one and one never caught,
// with the traps taken in each winter.
func sparseSeasons() []ingest.Observation {
	const n = 230
	random := seeded(2)
	seasonal := population{level: 0.5, amplitude: 3, persistence: 0.7, noise: 0.5}
	rare := population{level: -1, amplitude: 1, persistence: 0.5, noise: 0.4}
	periods := weeks(seasonal.counts(random, n), rare.counts(random, n), make([]float64, n))
	return slices.DeleteFunc(periods, func(o ingest.Observation) bool { return (o.Period-firstPeriod)%52 >= 36 })
}

// sprayedInTheWarm has a species that rises two weeks after warmth and falls
// after a spray, under an effort that varies.
func sprayedInTheWarm() []ingest.Observation {
	random := seeded(3)
	warmth := generate(250, func(int) float64 { return random.NormFloat64() })
	var periods []ingest.Observation
	var x, dose float64
	for t := 2; t < len(warmth); t++ {
		x = 0.5*x + 0.3*warmth[t-2] - 0.8*dose + 0.2*random.NormFloat64()
		dose = float64(random.IntN(6) / 5)
		effort := float64(5 + random.IntN(4))
		count := poisson(random, effort*math.Exp(typical.season(t)+x))
		periods = append(periods, ingest.Observation{
			Period:     firstPeriod + t,
			Catches:    []ingest.Catch{{Species: speciesName(0), Count: count, Effort: effort}},
			Covariates: []ingest.Value{{Name: "spray", Value: dose}, {Name: "warmth", Value: 15 + 3*warmth[t]}},
		})
	}
	return periods
}
