package online

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

var alertSites = flag.Int("alert-sites", 0, "print the table of alert rates, from this many simulated sites a case")

// trial is a simulated site with weekly Poisson counts around 55. A species' log
// abundance is a sine wave plus x[t] = φ·x[t−1] + 0.3·e[t], where φ is 0.4 and a
// tenth of the variance of e is shared between species, until a change.
type trial struct {
	species int
	// amplitude is that of the season on the log scale, and stagger the share of
	// a year between one species' peak and the next's.
	amplitude, stagger float64
	// steady is the number of weeks before the change.
	steady int
	// summers leaves 30 weeks of each year uncounted.
	summers bool
	// changed is the number of species whose persistence changes, or 0 for all.
	changed int
}

const firstTrialWeek = 2000

// weeks yields the site's counted weeks, with φ and the shared part that hold
// after the change.
func (tr trial) weeks(seed uint64, length int, persistence, shared float64) func(func(int, ingest.Observation) bool) {
	return func(yield func(int, ingest.Observation) bool) {
		rng := rand.New(rand.NewPCG(seed, 7))
		x, phase := make([]float64, tr.species), rng.Float64()
		for week := range length {
			o, common := ingest.Observation{Period: firstTrialWeek + week}, rng.NormFloat64()
			for i := range x {
				phi, share := 0.4, 0.1
				if week >= tr.steady && (tr.changed == 0 || i < tr.changed) {
					phi, share = persistence, shared
				}
				x[i] = phi*x[i] + 0.3*(math.Sqrt(share)*common+math.Sqrt(1-share)*rng.NormFloat64())
				season := tr.amplitude * math.Sin(2*math.Pi*(float64(week)/52.1775+phase+tr.stagger*float64(i)))
				count := distuv.Poisson{Lambda: 55 * math.Exp(season+x[i]), Src: rng}.Rand()
				o.Catches = append(o.Catches, ingest.Catch{Species: string(rune('a' + i)), Count: count, Effort: 1})
			}
			if (!tr.summers || math.Mod(float64(week), 52.1775) < 22) && !yield(week, o) {
				return
			}
		}
	}
}

// run returns the weeks in which each kind of alert fired.
func (tr trial) run(m *Model, seed uint64, length int, persistence, shared float64) map[string][]int {
	site, fired := m.NewSite("trial"), map[string][]int{}
	var firing []alerts.Alert
	for week, o := range tr.weeks(seed, length, persistence, shared) {
		site.Observe(o)
		for _, a := range publish(&firing, site.Changes(firing, time.Time{}, time.Time{})) {
			if a.State == alerts.Firing {
				fired[a.Kind] = append(fired[a.Kind], week)
			}
		}
	}
	return fired
}

// publish applies changes to the list of firing alerts, as a subscriber would.
func publish(firing *[]alerts.Alert, changes []alerts.Alert) []alerts.Alert {
	for _, a := range changes {
		*firing = slices.DeleteFunc(*firing, func(b alerts.Alert) bool { return b.Kind == a.Kind && b.Species == a.Species })
		if a.State == alerts.Firing {
			*firing = append(*firing, a)
		}
	}
	return changes
}

// alertRates are by kind: false alerts per 100 steady site-years, the percentage
// of sites alerted within 52 weeks of that kind's change, and their median delay.
type alertRates struct{ false, detected, delay map[string]float64 }

func (r alertRates) String() string {
	text := ""
	for _, kind := range []string{alerts.Stability, alerts.Coherence} {
		text += fmt.Sprintf("%s: %.2f false, %3.0f%% found, in %2.0f; ", kind, r.false[kind], r.detected[kind], r.delay[kind])
	}
	return text + fmt.Sprintf("outbreak: %.1f false", r.false[alerts.Outbreak])
}

// measure simulates the given number of sites for each of the two changes. The
// steady years of both count toward the false alerts.
func (tr trial) measure(m *Model, sites int) alertRates {
	r := alertRates{map[string]float64{}, map[string]float64{}, map[string]float64{}}
	steadyYears := 2 * float64(sites*tr.steady) / 52.1775
	for c, change := range []struct {
		kind                string
		persistence, shared float64
	}{{alerts.Stability, 0.97, 0.1}, {alerts.Coherence, 0.4, 0.85}} {
		var delays []int
		for site := range sites {
			for kind, weeks := range tr.run(m, uint64(2*site+c), tr.steady+52, change.persistence, change.shared) {
				early, _ := slices.BinarySearch(weeks, tr.steady)
				r.false[kind] += 100 * float64(early) / steadyYears
				if kind == change.kind && early < len(weeks) {
					delays = append(delays, weeks[early]-tr.steady+1)
				}
			}
		}
		slices.Sort(delays)
		if len(delays) > 0 {
			r.detected[change.kind], r.delay[change.kind] = 100*float64(len(delays))/float64(sites), float64(delays[len(delays)/2])
		}
	}
	return r
}

func alertModel(t testing.TB, change func(*config.Config)) *Model {
	t.Helper()
	cfg := config.Default()
	if change != nil {
		change(&cfg)
	}
	m, err := NewModel(cfg)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

const eightYears = 417

func TestAlertRates(t *testing.T) {
	m := alertModel(t, nil)
	for _, c := range []struct {
		trial
		detected float64
	}{
		{trial{species: 3, amplitude: 1.5, steady: eightYears}, 90},
		{trial{species: 3, amplitude: 0.5, stagger: 0.15, steady: 104}, 75},
	} {
		r := c.measure(m, 40)
		for _, kind := range []string{alerts.Stability, alerts.Coherence} {
			if r.false[kind] > 2 || r.detected[kind] < c.detected || r.false[alerts.Outbreak] > 20 {
				t.Errorf("%+v: %v", c.trial, r)
			}
		}
	}
}

func TestAlertRateTable(t *testing.T) {
	if *alertSites == 0 {
		t.Skip("a long measurement: pass -alert-sites 500")
	}
	m := alertModel(t, nil)
	for _, tr := range []trial{
		{species: 3, amplitude: 0, steady: eightYears},
		{species: 3, amplitude: 1, steady: eightYears},
		{species: 3, amplitude: 1, stagger: 0.15, steady: eightYears},
		{species: 3, amplitude: 2, steady: eightYears},
		{species: 3, amplitude: 3, stagger: 0.15, steady: eightYears},
		{species: 1, amplitude: 1, steady: eightYears},
		{species: 2, amplitude: 1, steady: eightYears},
		{species: 8, amplitude: 1, steady: eightYears},
		{species: 3, amplitude: 1, steady: eightYears, changed: 1},
		{species: 3, amplitude: 1, steady: eightYears, summers: true},
		{species: 3, amplitude: 1, steady: 104},
		{species: 3, amplitude: 1, steady: 52},
	} {
		fmt.Printf("%+v\n\t%v\n", tr, tr.measure(m, *alertSites))
	}
}
