package problems

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/network/weather"
)

func TestSlipsAndSiblings(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"north", "nort"}: true, {"north", "nroth"}: true, {"north", "North"}: true, {"Field-1", "Field1"}: true,
		{"Field-12", "Feild-12"}: true, {"Cydia pomonella", "Cydia pomonela"}: true, {"Süden", "Suden"}: true,
		{"north", "south"}: false, {"Field-1", "Field-2"}: false, {"Field-1", "Field-11"}: false, {"Field", "Field2"}: false,
		{"Field-1-2", "Field-12"}: false, {"Field-1a", "Field-1b"}: false, {"Field-1", "Field-1a"}: false, {"trapA", "trapB"}: false,
		{"Plot NE", "Plot NW"}: false, {"Block VII", "Block VIII"}: false, {"Aedes sp. A", "Aedes sp. B"}: false, {"OFM", "OBM"}: false,
	} {
		if IsSlip(pair[0], pair[1]) != want || IsSlip(pair[1], pair[0]) != want {
			t.Errorf("%q: want %v", pair, want)
		}
	}
}

func TestALexiconFindsWhatTryingEveryNameDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var known []string
	for range 400 {
		name := make([]byte, 3+random.IntN(5))
		for i := range name {
			name[i] = "abc"[random.IntN(3)]
		}
		known = append(known, string(name))
	}
	lexicon, pairs := NewLexicon(known), 0
	for _, name := range known {
		var want []int
		for i, other := range known {
			if other != name && IsSlip(name, other) {
				want = append(want, i)
			}
		}
		if got := lexicon.Slips(name); !slices.Equal(got, want) {
			t.Fatalf("%s: found %v, want %v", name, got, want)
		}
		pairs += len(want)
	}
	if pairs < 500 {
		t.Errorf("only %d pairs were tried", pairs)
	}
}

func defaultNetwork(tb testing.TB) *replay.Network {
	network, err := replay.NewNetwork(config.Default())
	if err != nil {
		tb.Fatal(err)
	}
	return network
}

// visited returns a site with visits some days apart, which have the given efforts.
func visited(network *replay.Network, gaps []int, efforts ...float64) Counts {
	book, day := ledger.Book{}, 1
	for i, effort := range efforts {
		day += gaps[i%len(gaps)]
		record := ingest.Record{Time: ingest.Date(2020, 1, day), Effort: effort, Counts: []ingest.Value{{Name: "moth", Value: 3}}}
		book.Add(network.Calendar, ledger.Item{Record: &record})
	}
	return Counts{ID: "north", Account: &ledger.Account{}, Periods: book.Settle(network.Calendar)}
}

func idsOf(found []Problem) string {
	var ids []string
	for _, p := range found {
		ids = append(ids, p.ID)
	}
	return fmt.Sprint(ids)
}

func TestAnEffortOfOneIsAMistakeOnlyWhereItIsStrange(t *testing.T) {
	const missing = "[missing-effort/north]"
	network := defaultNetwork(t)
	for name, c := range map[string]struct {
		gaps    []int
		efforts []float64
		want    string
	}{
		"forgotten":            {[]int{7}, []float64{7, 7, 7, 1}, missing},
		"forgotten long ago":   {[]int{7}, []float64{7, 7, 7, 1, 7, 7, 7, 7, 7, 7, 7, 7, 7}, missing},
		"hours, daily":         {[]int{1}, []float64{24, 24, 24, 1}, missing},
		"emptied the next day": {[]int{7, 7, 7, 1}, []float64{7, 7, 7, 1}, "[]"},
		"one to three traps":   {[]int{7}, []float64{2, 1, 3, 2, 2, 1}, "[]"},
		"about a night":        {[]int{7}, []float64{0.9, 1.1, 1.2, 1}, "[]"},
		"never had one":        {[]int{7}, []float64{1, 1, 1, 1, 1, 1}, "[]"},
		"uneven":               {[]int{7, 14, 10}, []float64{1, 1, 1, 1, 1, 1}, "[uneven-visits/north]"},
		"uneven, with effort":  {[]int{7, 14, 10}, []float64{7, 14, 10, 7, 14, 10}, "[]"},
	} {
		if got := idsOf(Inspect(network, visited(network, c.gaps, c.efforts...)).Problems); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
}

func TestWhichOfTwoNamesIsTheSlip(t *testing.T) {
	use := func(name string, first, periods int) Use {
		return Use{Name: name, Periods: periods, First: weather.Date(7 * first), Last: weather.Date(7 * (first + periods - 1))}
	}
	for name, c := range map[string]struct {
		sites []Use
		want  string
	}{
		"new":              {[]Use{use("barton", 0, 30), use("burton", 29, 1)}, "[similar-site/burton]"},
		"both young":       {[]Use{use("barton", 1, 1), use("burton", 0, 1)}, "[similar-site/barton]"},
		"both established": {[]Use{use("barton", 0, 30), use("burton", 20, 10)}, "[]"},
		"one took over":    {[]Use{use("barton", 0, 30), use("burton", 30, 40)}, "[similar-site/burton]"},
		"letter case":      {[]Use{use("Barton", 0, 20), use("barton", 0, 30)}, "[similar-site/Barton]"},
	} {
		if got := idsOf(Survey(defaultNetwork(t), []*Digest{{Sites: c.sites}}, true).Problems); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
}

func TestADescriptionThatMissesAYoungSiteIsASlip(t *testing.T) {
	network := defaultNetwork(t)
	network.Registry = registry.New(map[string][]registry.Said{"North": {{}}, "north": {{}}}, nil)
	counted := []*Digest{{Sites: []Use{{Name: "North", Periods: 2}}}}
	if got := idsOf(Survey(network, counted, true).Problems); got != "[similar-site/north]" {
		t.Errorf("the problems are %s", got)
	}
}

func TestOneMistakeAtEverySiteIsCountedButNotListed(t *testing.T) {
	sites := map[string]*Site{}
	for i := range 250 {
		id := fmt.Sprint("site-", i)
		sites[id] = &Site{Use: Use{Name: id, Periods: 1}, Problems: []Problem{{Kind: UnknownField, Site: id}}}
	}
	digest := Summarize(sites)
	if report := Survey(defaultNetwork(t), []*Digest{&digest}, true); len(report.Problems) != 100 || report.Total() != 250 {
		t.Errorf("%d are listed of %d", len(report.Problems), report.Total())
	}
}

func BenchmarkInspectTenYears(b *testing.B) {
	network := defaultNetwork(b)
	counts := visited(network, []int{7}, slices.Repeat([]float64{7}, 520)...)
	for b.Loop() {
		Inspect(network, counts)
	}
}

func BenchmarkSurveyOf100000Sites(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	for kind, name := range map[string]func(int) string{
		"numbered": func(i int) string { return fmt.Sprint("site-", i) },
		"named": func(int) string {
			letters := make([]byte, 10)
			for i := range letters {
				letters[i] = byte('a' + random.IntN(26))
			}
			return string(letters)
		},
	} {
		b.Run(kind, func(b *testing.B) {
			network, digest := defaultNetwork(b), &Digest{}
			for i := range 100_000 {
				digest.Sites = append(digest.Sites, Use{Name: name(i), Periods: 1})
			}
			for b.Loop() {
				Survey(network, []*Digest{digest}, true)
			}
		})
	}
}
