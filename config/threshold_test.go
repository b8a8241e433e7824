package config

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func loadText(t *testing.T, text string, from Sources) (Config, error) {
	t.Helper()
	from.File = filepath.Join(t.TempDir(), "f.toml")
	if err := os.WriteFile(from.File, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg, _, err := Load(from)
	return cfg, err
}

func over(value float64, per string) Threshold { return Threshold{{Over: Level{value, per}}} }

func TestParseThreshold(t *testing.T) {
	for text, want := range map[string]Threshold{
		"5":               over(5, ""),
		"5/week":          over(5, PerWeek),
		" 0.7 / Day ":     over(0.7, PerDay),
		"2/night":         over(2, PerNight),
		"5 per trap-week": over(5, PerWeek),
		"5/trap/wk":       over(5, PerWeek),
		"First catch":     {{FirstCatch: true}},
		"5/month":         nil,
		"5/trap":          nil,
		"5/":              nil,
		"/week":           nil,
		"0,7/day":         nil,
		"-1/week":         nil,
		"NaN/week":        nil,
		"1e308/week":      nil,
	} {
		got, err := ParseThreshold(text)
		if !cmp.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%q is read as %v, %v", text, got, err)
		}
	}
}

func TestThresholdsFromEverySource(t *testing.T) {
	cfg, err := loadText(t, `
[thresholds]
"Cydia pomonella" = 5
Fly = "2/night"
Beetle = 1
Aphid = [{ over = "5/week", to = "07-31" }, { over = 3, from = "08-01", visits = 2, tier = "late", advice = "Scout." }]

[sites.North]
default_effort = "elapsed"
thresholds = { "cydia  POMONELLA " = "3/week" }
`, Sources{Environ: []string{"FORECASTD_THRESHOLDS=fly=4,Wasp=0.7/day"}, Overrides: []Override{{Key: "thresholds", Value: "beetle=9/week"}}})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		site, species string
		want          Threshold
	}{
		{"south", "cydia pomonella", over(5, "")},
		{"north", "Cydia pomonella", over(3, PerWeek)},
		{"north", "Fly", over(4, "")},
		{"north", "wasp", over(0.7, PerDay)},
		{"north", "Beetle", over(9, PerWeek)},
		{"north", "Aphid", Threshold{{Over: Level{5, PerWeek}, To: "07-31"}, {Over: Level{Value: 3}, From: "08-01", Visits: 2, Tier: "late", Advice: "Scout."}}},
		{"north", "Moth", nil},
	} {
		got := cfg.ThresholdOf(c.site, c.species)
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%s at %s (-want +got):\n%s", c.species, c.site, diff)
		}
		if got == nil {
			continue
		}
		var back Threshold
		text, _ := json.Marshal(got)
		if err := json.Unmarshal(text, &back); err != nil || !cmp.Equal(back, got) {
			t.Errorf("%s reads back as %v, %v", text, back, err)
		}
	}
	if want := map[string]float64{"Cydia pomonella": 5, "fly": 4}; !cmp.Equal(cfg.Thresholds, want) {
		t.Errorf("the bare rates are %v", cfg.Thresholds)
	}
	if cfg.Site("north").DefaultEffort != EffortElapsed {
		t.Error("the site's default_effort is lost")
	}
}

func TestBadThresholdsAreNamedWithTheirLine(t *testing.T) {
	for entry, want := range map[string]string{
		`"5/month"`:                        "use /week, /day or /night",
		`-1`:                               "-1 is not a rate",
		`inf`:                              "+Inf is not a rate",
		`true`:                             "is unusable",
		`[]`:                               "it has 0 rules",
		`{ ovr = 5 }`:                      "did you mean over?",
		`{ tier = "high" }`:                "it has no level",
		`{ over = 5, from = "31-05" }`:     "the month and then the day",
		`{ over = 5, to = 2026-05-01 }`:    "the month and then the day",
		`{ over = 5, visits = "2" }`:       "visits is of the wrong kind",
		`[1, { over = 5, visits = 9 }]`:    "rule 2: visits = 9 is out of range",
		`{ over = 0, first_catch = true }`: "first_catch takes no level",
	} {
		_, err := loadText(t, "[thresholds]\nmoth = "+entry, Sources{})
		if err == nil || !strings.Contains(err.Error(), "f.toml:2: thresholds.moth: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v; want %q", entry, err, want)
		}
	}
}
