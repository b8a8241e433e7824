package region

import (
	"maps"
	"math"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// Years is one site's counts as its region sees them: each species' count and
// effort by period, to seven digits, packed to be sent between workers. Its
// zero value is that of a site with none.
type Years struct {
	packed []byte
	sum    uint64
}

func newYears(packed []byte) Years {
	if len(packed) == 0 {
		return Years{}
	}
	return Years{packed, xxhash.Sum64(packed)}
}

// Sum returns a hash of the years, which is 0 for none.
func (y Years) Sum() uint64 { return y.sum }

// maxBytes keeps a site's years within one message. It is some 2,000 years of a
// species counted each week.
const maxBytes = 600_000

// YearsOf packs a site's periods, at a step. Of a site too large for a message,
// it keeps the latest.
func YearsOf(step config.Step, periods []ingest.Observation) Years {
	for {
		p := pack(step, periods)
		if len(p.series) == 0 {
			return Years{}
		}
		packed := wire.Append(nil, p.layout)
		if len(packed) <= maxBytes {
			return newYears(packed)
		}
		periods = periods[(len(periods)+7)/8:]
	}
}

// Periods returns the periods that were packed. There are none if the bytes are
// not [YearsOf]'s, or were packed at another step.
func (y Years) Periods(step config.Step) []ingest.Observation {
	var p packing
	if wire.Read(y.packed, p.layout) != nil || p.step != step.String() {
		return nil
	}
	catches := map[int][]ingest.Catch{}
	for _, s := range p.series {
		for _, c := range s.counts {
			catches[c.period] = append(catches[c.period], ingest.Catch{Species: s.species, Count: float64(c.count), Effort: float64(c.effort)})
		}
	}
	periods := make([]ingest.Observation, 0, len(catches))
	for _, period := range slices.Sorted(maps.Keys(catches)) {
		periods = append(periods, ingest.Observation{Period: period, Catches: catches[period]})
	}
	return periods
}

type packing struct {
	step   string
	series []series
}

type series struct {
	species string
	counts  []count
}

type count struct {
	period        int
	count, effort float32
}

// Single precision holds numbers between these.
const least, most = 1e-30, 1e30

func pack(step config.Step, periods []ingest.Observation) packing {
	counts := map[string][]count{}
	for _, o := range periods {
		for _, c := range o.Catches {
			counts[c.Species] = append(counts[c.Species], count{o.Period, float32(min(c.Count, most)), float32(min(max(c.Effort, least), most))})
		}
	}
	p := packing{step: step.String()}
	for _, species := range slices.Sorted(maps.Keys(counts)) {
		p.series = append(p.series, series{species, counts[species]})
	}
	return p
}

func (p *packing) layout(c *wire.Codec) {
	c.String(&p.step)
	wire.Slice(c, &p.series, func(s *series) {
		c.String(&s.species)
		last := 0
		wire.Slice(c, &s.counts, func(n *count) {
			gap := n.period - last
			c.Int(&gap)
			n.period = last + gap
			last = n.period
			layoutNumber(c, &n.count)
			layoutNumber(c, &n.effort)
			if n.effort == 0 {
				c.Fail()
			}
		})
	})
}

// layoutNumber writes or reads a number that is not negative. Most are whole, and
// take a byte or two; any other follows a −1.
func layoutNumber(c *wire.Codec, x *float32) {
	whole := -1
	if *x < 1<<20 && float64(*x) == math.Floor(float64(*x)) {
		whole = int(*x)
	}
	c.Int(&whole)
	if whole >= 0 {
		*x = float32(whole)
		return
	}
	c.Single(x)
	if !(*x >= 0 && *x <= most) {
		c.Fail()
	}
}
