package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
)

// Competition is Getz's model of species that compete for as many resources
// (his equations 8 to 12, with his baseline b = 10, c = 1, ρ = 5 and k = 1):
//
//	z[i] = 10 + Noise·uniform(−1, 1)
//	φ[i] = a[i]·Σp·z / (10 + Σp·x + Σp·z)
//	x[i] ← 5·x[i]·φ[i]^γ / (1 + φ[i]^γ)
//
// where p is 1 for a species' own resource and density, and Overlap for the
// others. A lone species has a = 10 and γ = 3. Several take in turn those of the
// paper's three: a = 15, 10, 12.5 and γ = 7, 3, 5.
type Competition struct {
	Species int
	// Overlap is the niche overlap, from 0 to 1.
	Overlap float64
	// Noise is the resources' amplitude, from 0 to 10.
	Noise float64
	// Abruptness, unless zero, is every species' γ. Alone and without noise, a
	// species cycles above 2.85 and turns chaotic above 4.1.
	Abruptness float64
}

// Start returns the process, in which a count is a density and the resources
// are covariates, as many of them as a site may have.
func (c Competition) Start(random *rand.Rand) (Process, error) {
	switch {
	case c.Species < 1 || c.Species > limits.Species:
		return nil, fmt.Errorf("%d species are out of range; use 1 to %d", c.Species, limits.Species)
	case !(c.Overlap >= 0 && c.Overlap <= 1):
		return nil, fmt.Errorf("an overlap of %v is out of range; use 0 to 1", c.Overlap)
	case !(c.Noise >= 0 && c.Noise <= 10):
		return nil, fmt.Errorf("noise of %v is out of range; use 0 to 10", c.Noise)
	case c.Abruptness != 0 && !(c.Abruptness >= 1 && c.Abruptness <= 100):
		return nil, fmt.Errorf("an abruptness of %v is out of range; use 1 to 100", c.Abruptness)
	}
	community := c.community(random)
	species, resources := numbered("species", c.Species), numbered("resource", c.Species)
	return func(int) []ingest.Record {
		community.advance()
		r := ingest.Record{Effort: 1}
		for i, x := range community.density {
			r.Counts = append(r.Counts, ingest.Value{Name: species[i], Value: tidy(x)})
			if i < limits.Covariates {
				r.Covariates = append(r.Covariates, ingest.Value{Name: resources[i], Value: tidy(community.resource[i])})
			}
		}
		return []ingest.Record{r}
	}, nil
}

// numbered pads its numbers, so that the names sort in order.
func numbered(noun string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("%s %0*d", noun, len(strconv.Itoa(n)), i+1)
	}
	return names
}

// community is one run of the model.
type community struct {
	Competition
	random                 *rand.Rand
	extraction, abruptness []float64
	density, resource      []float64
}

func (c Competition) community(random *rand.Rand) *community {
	m := &community{Competition: c, random: random}
	for i := range c.Species {
		a, gamma := [...]float64{15, 10, 12.5}[i%3], [...]float64{7, 3, 5}[i%3]
		if c.Species == 1 {
			a, gamma = 10, 3
		}
		if c.Abruptness != 0 {
			gamma = c.Abruptness
		}
		m.extraction = append(m.extraction, a)
		m.abruptness = append(m.abruptness, gamma)
		m.density = append(m.density, 50+50*random.Float64())
		m.resource = append(m.resource, 10)
	}
	for range burnIn {
		m.advance()
	}
	return m
}

// advance breeds a generation on the present resources, and draws the next ones.
func (m *community) advance() {
	density, resource := floats.Sum(m.density), floats.Sum(m.resource)
	for i, x := range m.density {
		food := m.Overlap*resource + (1-m.Overlap)*m.resource[i]
		rivals := m.Overlap*density + (1-m.Overlap)*x
		intake := m.extraction[i] * food / (10 + rivals + food)
		m.density[i] = 5 * x / (1 + math.Pow(intake, -m.abruptness[i]))
		m.resource[i] = 10 + m.Noise*(2*m.random.Float64()-1)
	}
}
