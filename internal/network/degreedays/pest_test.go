package degreedays

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/weather"
)

func load(t *testing.T, table string) (*Pest, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "forecastd.toml")
	if err := os.WriteFile(path, []byte("[pests.\"Cydia pomonella\"]\n"+table), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg, _, err := config.LoadForecasting(config.Sources{File: path})
	return NewPests(cfg.Pests).For("cydia  POMONELLA"), err
}

func date(text string) weather.Date {
	d, _ := weather.ParseDate(text)
	return d
}

func TestTableInFahrenheit(t *testing.T) {
	pest, err := load(t, "lower = '50 °F'\nupper = '88F'\nstages = { second = 1060, hatch = 250 }")
	if err != nil {
		t.Fatal(err)
	}
	if got := of(pest.Formula, 15, 25, 0); math.Abs(got-18) > 1e-9 || pest.Formula.Unit() != "°F" {
		t.Errorf("10 Celsius degree-days are %v %s", got, pest.Formula.Unit())
	}
	if !slices.Equal(pest.Stages, []Stage{{"hatch", 250}, {"second", 1060}}) {
		t.Errorf("the stages are %v", pest.Stages)
	}
}

func TestMistakesInATable(t *testing.T) {
	const lower = "lower = '10C'\n"
	for table, want := range map[string]string{
		"lower = 50":                                       `:2: pests.Cydia pomonella.lower: "50" is not a temperature with its scale`,
		"lower = '50C'":                                    "check its scale",
		"upper = '30C'":                                    "no lower threshold",
		lower + "upper = '88F'":                            "not in the degrees of lower",
		lower + "upper = '9C'":                             "out of range",
		lower + "method = 'sine'":                          "not a choice",
		lower + "start = '13-01'":                          "not a start",
		lower + "stages = { peak = 9 }":                    "a name of its own",
		lower + "stages = { a = -9 }":                      "above zero",
		lower + "method = 'average'\ncutoff = 'vertical'":  "no curve to cut",
		lower + "biofix.north = [2026-05-03, 2026-06-01]":  "one season",
		lower + "[pests.'cydia pomonella']\nlower = '10C'": "same species",
	} {
		if _, err := load(t, table); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%s: got %v, want only %q", table, err, want)
		}
	}
}

func TestStart(t *testing.T) {
	visits := []Visit{
		{date("2025-09-01"), true}, {date("2026-04-20"), false}, {date("2026-04-27"), true},
		{date("2026-05-04"), false}, {date("2026-05-11"), true}, {date("2026-05-18"), true},
	}
	const byHand = "start = 'first-catch'\nbiofix = { 'North Field' = [2025-05-01, '2026-05-03'] }"
	for _, c := range []struct {
		table, site string
		southern    bool
		visits      int
		want        string
	}{
		{"", "a", false, 0, "2026-01-01"},
		{"", "a", true, 0, "2025-07-01"},
		{"start = '03-01'", "a", false, 0, "2026-03-01"},
		{"start = '10-01'", "a", false, 0, "2025-10-01"},
		{"start = '09-01'", "a", true, 0, "2025-09-01"},
		{"start = '01-01'", "a", true, 0, "2026-01-01"},
		{"start = 'first-catch'", "a", false, 6, "2026-04-27"},
		{"start = 'first-catch'", "a", true, 6, "2025-09-01"},
		{"start = 'first-catch'", "a", false, 2, ""},
		{"start = 'sustained-catch'", "a", false, 6, "2026-05-11"},
		{"start = 'sustained-catch'", "a", false, 5, ""},
		{byHand, "north-field", false, 6, "2026-05-03"},
		{byHand, "a", false, 6, "2026-04-27"},
	} {
		pest, err := load(t, "lower = '10C'\n"+c.table)
		if err != nil {
			t.Fatal(err)
		}
		got, known := pest.Start(c.site, YearStart(date("2026-05-20"), c.southern), visits[:c.visits])
		if got != date(c.want) || known != (c.want != "") {
			t.Errorf("%+v: got %s, %v", c, got, known)
		}
	}
}
