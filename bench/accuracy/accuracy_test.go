package main

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/internal/model/params"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/study/backtest"
)

// monthlySheet simulates two seasonal species at one site. The 15th month is not counted.
func monthlySheet(months int) string {
	random := rand.New(rand.NewPCG(1, 2))
	text := "time,site,trap,species,count,effort\n"
	for month := range months {
		day := time.Date(2010, time.Month(1+month), 10, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		for _, species := range []string{"aphid", "moth"} {
			count := math.Exp(4 + 2*math.Sin(2*math.Pi*float64(month)/12) + 0.3*random.NormFloat64())
			if month != 14 {
				text += fmt.Sprintf("%s,Fen,,%s,%.0f,2\n", day, species, count)
			}
		}
	}
	return text
}

func folderOf(t *testing.T, files map[string]string) string {
	folder := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func monthlySet(t *testing.T, months int) *dataSet {
	sets, err := readFolder(folderOf(t, map[string]string{"fen.csv": monthlySheet(months)}), nil)
	if err != nil {
		t.Fatal(err)
	}
	return sets[0]
}

func accuracy(t *testing.T, files map[string]string, flags ...string) (string, error) {
	var out strings.Builder
	err := run(t.Context(), append(flags, "--cache", t.TempDir(), folderOf(t, files)), &out, io.Discard)
	return out.String(), err
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-9 }

func TestScoresByHand(t *testing.T) {
	set := &dataSet{series: make([]series, 1)}
	first, second := question{0, 0, 1}, question{0, 0, 2}
	cases := []scoredCase{{first, 3}, {second, 5.5}}
	q := quantiles{0, 1, 2, 3, 4, 5, 6}
	// The quantile losses at 3 are .075 + .2 + .25 + 0 + .25 + .2 + .075 = 1.05, and at
	// 5.5 they are .1375 + .45 + .875 + 1.25 + 1.125 + .45 + .0125 = 4.3.
	got, err := set.score(cases, forecasts{first: q, second: q})
	if err != nil || !near(got.wis, (1.05+4.3)/2*2/7) || got.in80 != 0.5 || got.in95 != 1 {
		t.Errorf("got %+v, %v", got, err)
	}

	for name, made := range map[string]forecasts{
		"missing":    {first: q},
		"disordered": {first: q, second: {0, 1, 2, 3, 2, 5, 6}},
		"negative":   {first: q, second: {-1, 1, 2, 3, 4, 5, 6}},
		"NaN":        {first: q, second: {0, 1, 2, math.NaN(), 4, 5, 6}},
		"infinite":   {first: q, second: {0, 1, 2, 3, 4, 5, math.Inf(1)}},
	} {
		if _, err := set.score(cases, made); err == nil {
			t.Errorf("a %s forecast was scored", name)
		}
	}
}

func TestMatureCases(t *testing.T) {
	// Of months 0 to 29, the origins are 24 to 28, with 4 + 4 + 3 + 2 + 1 targets.
	set := monthlySet(t, 30)
	if got := len(set.matureCases()); got != 2*14 {
		t.Errorf("%d cases, want 28", got)
	}
	// Without months 1 to 8 and 14, the 20th counted is 28, which has one target.
	moth := &set.series[1]
	moth.points = append(moth.points[:1], moth.points[9:]...)
	if got := len(set.matureCases()); got != 14+1 {
		t.Errorf("%d cases, want 15", got)
	}
}

func TestBaselinesByHand(t *testing.T) {
	var past []point
	for period, value := range []float64{1, 9, 2, 9, 5, 8} {
		past = append(past, point{period: period, value: value})
	}
	for name, test := range map[string]struct{ got, want quantiles }{
		// With twelve periods a year, period 13 is within a month of those that held 1, 9 and 2.
		"climatology": {climatology(past, 8, 12), quantiles{1.05, 1.2, 1.5, 2, 5.5, 7.6, 8.65}},
		// The changes over four periods are 4 and −1, so the sample is 8 + (−4, −1, 1, 4).
		"persistence": {persistence(past, 4, 12), quantiles{4.225, 4.9, 6.25, 8, 9.75, 11.1, 11.775}},
	} {
		for i := range test.want {
			if !near(test.got[i], test.want[i]) {
				t.Fatalf("%s: got %v, want %v", name, test.got, test.want)
			}
		}
	}
}

func TestModelScoresAsInBacktest(t *testing.T) {
	set := monthlySet(t, 40)
	everyCase := set.cases(func(series, int) bool { return true })
	got, err := set.modelScores(t.Context(), params.Default(), everyCase)
	if err != nil {
		t.Fatal(err)
	}
	network, err := replay.NewNetwork(set.cfg)
	if err != nil {
		t.Fatal(err)
	}
	want, err := backtest.Run(t.Context(), network, set.sites, backtest.Options{WarmUp: 1})
	if err != nil {
		t.Fatal(err)
	}
	// This scores the published rates, and backtest the same before they are rounded.
	if len(everyCase) != want.Overall.Cases || math.Abs(got.wis-want.Overall.WIS) > 1e-6 {
		t.Errorf("%d cases scored %+v; backtest has %+v", len(everyCase), got, want.Overall)
	}
}

func TestReports(t *testing.T) {
	files := map[string]string{
		"fen.csv":   monthlySheet(30),
		"notes.csv": "dataset,remark\n",
		"peers.csv": "\uFEFFdataset,step,hhh4,auto.arima\r\nfen,1mo,0.01,\r\n",
	}
	for flags, wants := range map[string][]string{
		"":                            {"| fen | 1mo | 1 | 28 |", "| hhh4 | 0.0100 |", "fen was not compared with statsmodels, auto.arima;"},
		"--measure peers":             {"| fen | hhh4 | 0.0100 |  |", "| fen | climatology |  | 0."},
		"--constants":                 {"| Spread.TurnScale | "},
		"--set spread.margin=3":       {"The geometric mean moves by +"},
		"--vary Spread.Margin --by 3": {"| Spread.Margin | ", "% fen |"},
	} {
		got, err := accuracy(t, files, strings.Fields(flags)...)
		for _, want := range wants {
			if err != nil || !strings.Contains(got, want) || strings.Contains(got, "+0.00%;") {
				t.Errorf("%q: want %q in\n%s%v", flags, want, got, err)
			}
		}
	}
}

func TestEachConstantIsSetAlone(t *testing.T) {
	for _, c := range allConstants() {
		changed, err := withAssignments([]string{c.name + "=-7"})
		if err != nil || changed == params.Default() {
			t.Fatalf("%s was not set: %v", c.name, err)
		}
		c.set(&changed, c.usual)
		if changed != params.Default() {
			t.Errorf("%s changed another constant", c.name)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, test := range []struct{ flags, file, text, want string }{
		{flags: "--set Spread.Turn=1", want: `no constant "Spread.Turn"`},
		{flags: "--set Spread=1", want: "names a group"},
		{flags: "--set Spread.TurnScale", want: "not NAME=NUMBER"},
		{flags: "--vary all --measure peers", want: "does not depend"},
		{flags: "--run prophet", want: `no peer "prophet"`},
		{file: "peers.csv", text: "dataset,step\nbog,1w\n", want: "bog.csv"},
		{file: "peers.csv", text: "dataset,step,hhh4\nfen,1mo,NaN\n", want: "not a positive number"},
		{file: "peers.csv", text: "dataset,step,hh4\nfen,1mo,1\n", want: `"hh4" names no peer`},
		{file: "young.csv", text: monthlySheet(20), want: "young: no series is long enough"},
		{file: "fen.csv", text: monthlySheet(30) + "2013-01-10,Fen,,moth,-3,2\n", want: "fen.csv:60"},
	} {
		files := map[string]string{"fen.csv": monthlySheet(30)}
		if test.file != "" {
			files[test.file] = test.text
		}
		_, err := accuracy(t, files, strings.Fields(test.flags)...)
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("want %q, got %v", test.want, err)
		}
	}
}

// The scripts are handed whole series, so changing later counts must change no
// earlier forecast. Their forecasts must also be sane, and come back from the cache.
func TestPeersSeeOnlyThePast(t *testing.T) {
	const python = "/usr/bin/python3"
	for name, probe := range map[string][]string{
		"statsmodels": {python, "-c", "import statsmodels"},
		"auto.arima":  {"Rscript", "-e", "find.package('forecast')"},
		"hhh4":        {"Rscript", "-e", "find.package('surveillance')"},
	} {
		t.Run(name, func(t *testing.T) {
			if exec.Command(probe[0], probe[1:]...).Run() != nil {
				t.Skip(name, "is not installed")
			}
			t.Parallel()
			p, _ := peerNamed(name)
			set := monthlySet(t, 52)
			origin := set.series[0].points[46].period
			cases := set.cases(func(s series, i int) bool { return s.points[i].period == origin })
			runner := scriptRunner{wanted: []string{name}, cache: t.TempDir(), python: python, log: t.Output()}
			before, _, err := runner.forecast(t.Context(), p, set, cases)
			if err != nil {
				t.Fatal(err)
			}
			// The noise alone costs about 0.15, and ignoring the season about 0.8.
			cached := bench{scripts: scriptRunner{cache: runner.cache}}
			got, found, err := cached.peerScores(t.Context(), p, set, cases)
			if err != nil || !found || got.wis > 0.35 {
				t.Errorf("from the cache: %+v, %v, %v", got, found, err)
			}

			for _, s := range set.series {
				s.points[47].count *= 100
			}
			if _, found, _ := cached.peerScores(t.Context(), p, set, cases); found {
				t.Error("the cache answered for other counts")
			}
			after, _, err := runner.forecast(t.Context(), p, set, cases)
			if err != nil {
				t.Fatal(err)
			}
			for _, c := range cases {
				if before[c.question] != after[c.question] {
					t.Errorf("%+v moved from %v to %v", c.question, before[c.question], after[c.question])
				}
			}
		})
	}
}
