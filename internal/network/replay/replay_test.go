package replay

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
)

// threeWeeks starts a replay of two counts with a week of covariates between them.
func threeWeeks(t *testing.T) *Site {
	t.Helper()
	network, err := NewNetwork(config.Default())
	if err != nil {
		t.Fatal(err)
	}
	moths := []ingest.Value{{Name: "moth", Value: 3}}
	site, err := network.Start(sheet.Site{ID: "north", Name: "North", Records: []ingest.Record{
		{Time: ingest.Date(2024, 1, 1), Effort: 1, Counts: moths},
		{Time: ingest.Date(2024, 1, 8), Effort: 1, Covariates: []ingest.Value{{Name: "rain", Value: 2}}},
		{Time: ingest.Date(2024, 1, 15), Effort: 1, Counts: moths},
	}})
	if err != nil {
		t.Fatal(err)
	}
	return site
}

func TestHooksSeeTheStateAroundEveryPeriod(t *testing.T) {
	site := threeWeeks(t)
	var origins []string
	noteOrigin := func(ingest.Observation) error {
		origin := "none"
		if f := site.Forecast(); f != nil {
			origin = f.Origin
		}
		origins = append(origins, origin)
		return nil
	}
	if err := site.Play(t.Context(), Hooks{Before: noteOrigin, After: noteOrigin}); err != nil {
		t.Fatal(err)
	}
	const first, last = "2024-01-01", "2024-01-15"
	if want := []string{"none", first, first, first, first, last}; !slices.Equal(origins, want) {
		t.Errorf("origins %q, want %q", origins, want)
	}
}

func TestAHookOrTheContextEndsAReplay(t *testing.T) {
	errStop := errors.New("stop")
	stop := func(ingest.Observation) error { return errStop }
	site := threeWeeks(t)
	if err := site.Play(t.Context(), Hooks{Before: stop}); !errors.Is(err, errStop) || site.Forecast() != nil {
		t.Errorf("stopped before the first period: error %v, forecast %v", err, site.Forecast())
	}
	site = threeWeeks(t)
	if err := site.Play(t.Context(), Hooks{After: stop}); !errors.Is(err, errStop) || site.Forecast().Origin != "2024-01-01" {
		t.Errorf("stopped after the first period: error %v, forecast %v", err, site.Forecast())
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if err := threeWeeks(t).Play(ended, Hooks{}); !errors.Is(err, context.Canceled) {
		t.Errorf("with an ended context: error %v", err)
	}
}

func TestEachKeepsOrderWhenALaterSiteFinishesFirst(t *testing.T) {
	secondDone := make(chan struct{})
	var got []string
	for square, err := range Each([]int{1, 2, 3}, func(n int) (int, error) {
		switch n {
		case 1:
			<-secondDone
		case 2:
			defer close(secondDone)
			return 0, errors.New("bad")
		}
		return n * n, nil
	}) {
		got = append(got, fmt.Sprint(square, err))
	}
	if want := []string{"1 <nil>", "0 bad", "9 <nil>"}; !slices.Equal(got, want) {
		t.Errorf("results %q, want %q", got, want)
	}
}

func TestEachStopsWithItsLoop(t *testing.T) {
	ahead := 2 * runtime.GOMAXPROCS(0)
	var worked atomic.Int64
	for _, err := range Each(make([]int, 10*ahead), func(int) (int64, error) { return worked.Add(1), nil }) {
		if err != nil {
			t.Fatal(err)
		}
		break
	}
	if worked.Load() != int64(ahead) {
		t.Errorf("worked on %d sites, want %d", worked.Load(), ahead)
	}
}
