// Package sim makes seeded trap data: an orchard network, Getz's competing
// populations, and multivariate autoregressions. The same seed gives the same
// data, and each site draws from its own stream, so a site does not depend on
// how many others there are.
package sim

import (
	"math"
	"math/rand/v2"
	"strconv"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/ingest"
)

// Orchard is a network of orchards. Each has two traps for three moths, emptied
// every Monday, and a thermometer.
//
// A species' log abundance is its season plus an anomaly x, where
// x[t] = 0.4·x[t−1] + 0.3·e[t] and a tenth of the variance of e is shared between
// the species. Counts are Poisson, around 55 a trap. A week that is one degree
// warmer than usual adds 0.04 to the codling moth's next anomaly.
type Orchard struct {
	Seed uint64
	// Periods is the number of weeks, and End a day in the last of them.
	Periods int
	End     time.Time
	// ChangeAt, if above zero, is the week, counted from 0, from which site 0
	// has a persistence of 0.97 and site 1 shares 0.85 of its noise.
	ChangeAt int
	// Spray adds a grower who sprays in 60% of the weeks in which the codling
	// moth passes 12 a trap-day, and in 5% of the others. The covariate "spray"
	// is the dose, 0 or 1. It takes 0.6 from the codling moth's next anomaly and
	// 0.3 from the oriental fruit moth's, and spares the leafroller.
	Spray bool
}

const (
	steadyPersistence, changedPersistence = 0.4, 0.97
	steadySharing, changedSharing         = 0.1, 0.85
	innovationSD                          = 0.3
	trapDays                              = 7
	codlingMoth                           = 1 // its place in pests
	sprayThreshold                        = 12
)

// pest is a species' biology. Its season, on the log scale, is a yearly wave
// and a faster one for its flights.
type pest struct {
	name               string
	count, peakDay     float64
	flights            float64
	perDegree, perDose float64
}

// pests is sorted by name, as the counts of a decoded message are.
var pests = [...]pest{
	{name: "Choristoneura rosaceana", count: 42, peakDay: 175, flights: 2},
	{name: "Cydia pomonella", count: 55, peakDay: 200, flights: 3, perDegree: 0.04, perDose: -0.6},
	{name: "Grapholita molesta", count: 70, peakDay: 225, flights: 4, perDose: -0.3},
}

var (
	trapNames = [...]string{"A1", "B1"}
	trees     = [...]string{"Alder", "Birch", "Cedar", "Damson", "Elm", "Fern", "Hazel", "Juniper", "Linden", "Maple", "Quince", "Rowan", "Willow"}
	places    = [...]string{"Creek", "Hill", "Flat", "Ridge", "Hollow", "Bench", "Lane"}
)

// OrchardSite is one orchard, part of the way through its history.
type OrchardSite struct {
	// Name is unique in the network, and so is its [ingest.SiteID].
	Name string

	network Orchard
	index   int
	week    int
	monday  time.Time
	random  *rand.Rand

	level, anomaly [len(pests)]float64
	lateDays       float64 // how far the site's season trails the region's
	warmth, dose   float64 // of the week before
}

// Site returns the orchard with the given index, from 0, before its first week.
func (o Orchard) Site(index int) *OrchardSite {
	year, month, day := o.End.Date()
	sinceMonday := (int(o.End.Weekday()) + 6) % 7
	s := &OrchardSite{
		Name:    siteName(index),
		network: o,
		index:   index,
		monday:  time.Date(year, month, day-sinceMonday-7*(o.Periods-1), 0, 0, 0, 0, time.UTC),
		random:  Stream(o.Seed, index),
	}
	s.lateDays = 5 * s.random.NormFloat64()
	for i, p := range pests {
		s.level[i] = math.Log(p.count) + 0.15*s.random.NormFloat64()
		s.anomaly[i] = innovationSD * s.random.NormFloat64()
	}
	return s
}

// Records returns the whole history of the orchard with the given index.
func (o Orchard) Records(index int) []ingest.Record {
	site := o.Site(index)
	records := make([]ingest.Record, 0, len(trapNames)*max(o.Periods, 0))
	for range o.Periods {
		records = append(records, site.Next()...)
	}
	return records
}

// Next returns the next week's records, one for each trap; the first also holds
// the covariates. It goes on past the network's End for as long as it is called.
func (s *OrchardSite) Next() []ingest.Record {
	s.advance()
	day := float64(s.monday.YearDay()) - s.lateDays
	records := make([]ingest.Record, len(trapNames))
	for j, trap := range trapNames {
		records[j] = ingest.Record{
			Site: s.Name, Time: ingest.LocalTime(s.monday), Trap: trap, Effort: trapDays,
			Counts: make([]ingest.Value, len(pests)),
		}
	}
	for i, p := range pests {
		season := 0.8*wave(day-p.peakDay) + 0.2*wave(p.flights*(day-p.peakDay))
		catch := distuv.Poisson{Lambda: math.Exp(s.level[i] + season + s.anomaly[i]), Src: s.random}
		for j := range records {
			records[j].Counts[i] = ingest.Value{Name: p.name, Value: catch.Rand()}
		}
	}
	if s.network.Spray {
		s.dose = s.decideDose(records)
		records[0].Covariates = []ingest.Value{{Name: "spray", Value: s.dose}}
	}
	s.warmth = 0.3*s.warmth + 2*s.random.NormFloat64()
	temperature := math.Round(10*(15+8*wave(day-200)+s.warmth)) / 10
	records[0].Covariates = append(records[0].Covariates, ingest.Value{Name: "temperature", Value: temperature})

	s.week++
	s.monday = s.monday.Add(7 * 24 * time.Hour)
	return records
}

// advance moves the anomalies on by a week.
func (s *OrchardSite) advance() {
	persistence, sharing := steadyPersistence, steadySharing
	if at := s.network.ChangeAt; at > 0 && s.week >= at {
		switch s.index {
		case 0:
			persistence = changedPersistence
		case 1:
			sharing = changedSharing
		}
	}
	shared := math.Sqrt(sharing) * s.random.NormFloat64()
	for i, p := range pests {
		noise := innovationSD * (shared + math.Sqrt(1-sharing)*s.random.NormFloat64())
		s.anomaly[i] = persistence*s.anomaly[i] + p.perDegree*s.warmth + p.perDose*s.dose + noise
	}
}

// decideDose plays the grower of [Orchard.Spray], who has seen a week's records.
func (s *OrchardSite) decideDose(week []ingest.Record) float64 {
	var count, effort float64
	for _, r := range week {
		count += r.Counts[codlingMoth].Value
		effort += r.Effort
	}
	chance := 0.05
	if count/effort > sprayThreshold {
		chance = 0.6
	}
	if s.random.Float64() < chance {
		return 1
	}
	return 0
}

// wave is a cosine with a period of one year.
func wave(days float64) float64 { return math.Cos(2 * math.Pi * days / 365.25) }

// siteName runs through every pair of a tree and a place, whose numbers are
// coprime, and then numbers the rounds.
func siteName(index int) string {
	i := uint(index)
	name := trees[i%uint(len(trees))] + " " + places[i%uint(len(places))]
	if round := i / uint(len(trees)*len(places)); round > 0 {
		name += " " + strconv.FormatUint(uint64(round)+1, 10)
	}
	return name
}

// Stream returns the random numbers of one site under a seed.
func Stream(seed uint64, site int) *rand.Rand {
	// PCG states that differ in few bits start out alike, so scramble them first.
	mixer := rand.NewPCG(seed, uint64(site))
	return rand.New(rand.NewPCG(mixer.Uint64(), mixer.Uint64()))
}
