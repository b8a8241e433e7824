package online

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/wire"
)

// Site is the state of one site after some of its periods. Methods other than
// Observe may be called concurrently.
type Site struct {
	model *Model
	id    string
	// origin is the latest period with a count, and periods the number of those.
	origin, periods int
	// species is sorted by name, so a newcomer moves the indexes after its own.
	species []species
	alerts  alerts.State
}

// species is one species' part of a site's state.
type species struct {
	name string
	// last is the latest period in which it was counted, and rate its rate then.
	last int
	rate float64
	// counted is the number of periods in which it was counted.
	counted int
	// joint says whether it is among the species modelled together.
	joint bool

	anomaly, variance, covariance float64
	sum, weight                   [12]float64
}

// sighting is what the fold made of one species' count.
type sighting struct {
	// species indexes Site.species.
	species int
	catch   ingest.Catch
	// anomaly is ln(1 + rate) less the seasonal norm learned before this count.
	// It is 0 at a species' first count.
	anomaly float64
	// expected is the forecast for this period made from the site's previous
	// origin, which is lead periods back. lead is 0 where there was none.
	expected distribution
	lead     int
}

// NewSite returns the state of a site with no periods.
func (m *Model) NewSite(id string) *Site { return &Site{model: m, id: id} }

// Clone returns a copy that shares nothing that changes.
func (s *Site) Clone() *Site {
	c := *s
	c.species = slices.Clone(s.species)
	c.alerts = s.alerts.Clone()
	return &c
}

// Observe folds in the next period. Periods must ascend, and may leave gaps.
func (s *Site) Observe(o ingest.Observation) {
	if len(o.Catches) == 0 {
		return
	}
	seen := s.learn(o)
	s.review(seen)
}

// learn updates the model with a counted period, and returns its sightings by name.
func (s *Site) learn(o ingest.Observation) []sighting {
	for _, c := range o.Catches {
		if i, found := s.find(c.Species); !found {
			s.species = slices.Insert(s.species, i, species{name: c.Species, variance: 0.25, covariance: 0.125, joint: len(s.species) < s.model.cfg.Model.JointSpecies})
		}
	}
	seen := make([]sighting, len(o.Catches))
	for k, c := range o.Catches {
		i, _ := s.find(c.Species)
		sp, y := &s.species[i], math.Log1p(c.Rate())
		seen[k] = sighting{species: i, catch: c}
		if sp.counted > 0 {
			anomaly, gain := y-s.norm(sp, o.Period), 1/min(float64(sp.counted+5), 200)
			seen[k].anomaly, seen[k].expected, seen[k].lead = anomaly, s.expect(sp, o.Period), o.Period-s.origin
			sp.variance += gain * (anomaly*anomaly + 1e-6 - sp.variance)
			if o.Period == sp.last+1 {
				sp.covariance += gain * (anomaly*sp.anomaly - sp.covariance)
			}
			sp.anomaly = anomaly
		}
		month := s.model.calendar.Start(o.Period).Month() - 1
		sp.sum[month], sp.weight[month] = 0.97*sp.sum[month]+y, 0.97*sp.weight[month]+1
		sp.last, sp.rate = o.Period, c.Rate()
		sp.counted++
	}
	s.origin = o.Period
	s.periods++
	return seen
}

func (s *Site) find(name string) (index int, found bool) {
	for i := range s.species {
		if order := strings.Compare(s.species[i].name, name); order >= 0 {
			return i, order == 0
		}
	}
	return len(s.species), false
}

func (s *Site) norm(sp *species, period int) float64 {
	var sum, weight float64
	for month := range sp.sum {
		sum, weight = sum+sp.sum[month], weight+sp.weight[month]
	}
	month := s.model.calendar.Start(period).Month() - 1
	return (sp.sum[month] + sum/weight) / (sp.weight[month] + 1)
}

func (sp *species) persistence() float64 { return min(max(sp.covariance/sp.variance, -0.95), 0.95) }

func (s *Site) expect(sp *species, period int) distribution {
	kept := math.Pow(sp.persistence(), float64(period-sp.last))
	return distribution{s.norm(sp, period) + kept*sp.anomaly, math.Sqrt(sp.variance * (1 - kept*kept))}
}

// outlook returns the forecasts at leads 1 to leads: that of species i at lead l
// is element i*leads + l - 1.
func (s *Site) outlook(leads int) []distribution {
	out := make([]distribution, 0, leads*len(s.species))
	for i := range s.species {
		for lead := 1; lead <= leads; lead++ {
			out = append(out, s.expect(&s.species[i], s.origin+lead))
		}
	}
	return out
}

// AppendBinary appends the site's exact state to dst.
func (s *Site) AppendBinary(dst []byte) ([]byte, error) { return wire.Append(dst, s.layout), nil }

// DecodeSite returns the site that [Site.AppendBinary] wrote under a model with
// the same fingerprint.
func (m *Model) DecodeSite(id string, data []byte) (*Site, error) {
	s := m.NewSite(id)
	if err := wire.Read(data, s.layout); err != nil {
		return nil, fmt.Errorf("state of site %q: %w", id, err)
	}
	return s, nil
}

func (s *Site) layout(c *wire.Codec) {
	c.Int(&s.origin)
	c.Int(&s.periods)
	wire.Slice(c, &s.species, func(sp *species) { sp.layout(c) })
	s.alerts.Layout(c)
}

func (sp *species) layout(c *wire.Codec) {
	c.String(&sp.name)
	c.Int(&sp.last)
	c.Int(&sp.counted)
	c.Bool(&sp.joint)
	for _, v := range []*float64{&sp.rate, &sp.anomaly, &sp.variance, &sp.covariance} {
		c.Float(v)
	}
	for month := range sp.sum {
		c.Float(&sp.sum[month])
		c.Float(&sp.weight[month])
	}
}
