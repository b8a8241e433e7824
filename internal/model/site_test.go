package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/model/params"
)

// The forecasts themselves are tested in package online, through its messages.

// firstPeriod is a week of 2008.
const firstPeriod = 2000

func newSite(t *testing.T, cfg config.Config, p params.Params) *Site {
	t.Helper()
	m, err := New(cfg, p)
	if err != nil {
		t.Fatal(err)
	}
	return m.NewSite("north")
}

func week(number int, counts ...float64) ingest.Observation {
	o := ingest.Observation{Period: firstPeriod + number}
	for i, count := range counts {
		o.Catches = append(o.Catches, ingest.Catch{Species: fmt.Sprint(i), Count: count, Effort: 1})
	}
	return o
}

func TestTailsLearnFromTheirMisses(t *testing.T) {
	random := rand.New(rand.NewPCG(22, 1))
	bounded, spiky := newSite(t, config.Default(), params.Default()), newSite(t, config.Default(), params.Default())
	for k := range 600 {
		bounded.Observe(week(k, 500+500*random.Float64()))
	}
	for k := range 600 {
		count := 5000.0
		if random.Float64() >= 0.05 {
			count = 500 + 50*random.NormFloat64()
		}
		spiky.Observe(week(k, count))
	}
	if tails := bounded.species[0].extent.Tails; !(tails.High <= 0.75) {
		t.Errorf("bounded noise has the tails %+v", tails)
	}
	if tails := spiky.species[0].extent.Tails; !(tails.High >= 1.3 && tails.Low <= 0.9) {
		t.Errorf("spikes have the tails %+v", tails)
	}
}

func TestJointSpeciesAreReviewedYearly(t *testing.T) {
	cfg := config.Default()
	cfg.Model.JointSpecies = 2
	s, random := newSite(t, cfg, params.Default()), rand.New(rand.NewPCG(3, 1))
	count := func() float64 { return float64(20 + random.IntN(100)) }
	for k := range 100 {
		// Species 1 vanishes after its first week; the last three tie.
		s.Observe(week(k, 0, float64(max(0, 1-k)), count(), count(), count()))
		want, year := []int{1, 2}, s.model.year(s.now)
		if year > s.model.year(firstPeriod) {
			want = []int{2, 3}
		}
		for i := range s.species {
			if s.mar.IsJoint(i) != slices.Contains(want, i) {
				t.Fatalf("in %d, species %d is joint: %v; want only %v", year, i, s.mar.IsJoint(i), want)
			}
		}
	}
	if names, _ := s.Interactions(); !slices.Equal(names, []string{"2", "3"}) {
		t.Errorf("interactions of %v", names)
	}
	var outlook Outlook
	if !s.Outlook(&outlook, 8) || len(outlook.Species) != 5 {
		t.Errorf("%d species are forecast", len(outlook.Species))
	}
}

func TestParamsReachTheForecastAndTheFingerprint(t *testing.T) {
	changed := params.Default()
	changed.Center.SlowReturn = 0
	usual, other := newSite(t, config.Default(), params.Default()), newSite(t, config.Default(), changed)
	median := func(s *Site) float64 {
		for k := range 30 {
			s.Observe(week(k, float64(10+k*k)))
		}
		var outlook Outlook
		s.Outlook(&outlook, 1)
		return outlook.Species[0].Leads[0].At(0)
	}
	if median(usual) == median(other) || usual.model.Fingerprint() == other.model.Fingerprint() {
		t.Error("a changed parameter went unnoticed")
	}
	changed.Center.SlowReturn = math.NaN()
	if _, err := New(config.Default(), changed); err == nil {
		t.Error("a parameter of NaN was accepted")
	}
}

func TestTypesThatOnlineTakesOverExportNoField(t *testing.T) {
	for _, typ := range []reflect.Type{reflect.TypeFor[Model](), reflect.TypeFor[Site]()} {
		for field := range typ.Fields() {
			if field.IsExported() || field.Anonymous {
				t.Errorf("%v.%s would become part of the released API", typ, field.Name)
			}
		}
	}
}
