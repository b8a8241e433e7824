package yearly

import (
	"math"

	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/internal/model/params"
)

// Profile is a series' mean anomaly at each time of year: the fine shape of its
// season, such as five short flights, which a few harmonics cannot draw. It is a
// kernel mean, with a triangular kernel that reaches one part to either side:
//
//	profile(t) = Σ k·sum / (Σ k·weight + PriorWeight)
//
// Its zero value is flat, and assigning copies it.
type Profile struct {
	// Both are in fixed point, which halves the stored size.
	sum, weight [parts]int16
}

const (
	// one is 1 in fixed point.
	one = 256
	// maxAnomaly, in logs, is the most that a count's anomaly counts for.
	maxAnomaly = 4
)

// Spot is where in a [Profile] a period lies: between a part and the next.
type Spot struct {
	part int
	// toNext is the share of the way to the next part.
	toNext float32
}

// SpotOf returns the spot of a period's middle.
func SpotOf(period int, perYear float64) Spot {
	at := (float64(period) + 0.5) / perYear * parts
	part := math.Floor(at)
	return Spot{int(part) & (parts - 1), float32(at - part)}
}

// Add takes in an anomaly with a weight of up to 1.
func (p *Profile) Add(c *params.Profile, at Spot, anomaly, weight float32) {
	anomaly = min(max(anomaly, -maxAnomaly), maxAnomaly)
	for k, share := range [2]float32{1 - at.toNext, at.toNext} {
		part := (at.part + k) % parts
		keep := 1 - share/float32(c.Memory)
		p.sum[part] = fixed(keep*float32(p.sum[part]) + one*share*weight*anomaly)
		p.weight[part] = fixed(keep*float32(p.weight[part]) + one*share*weight)
		if p.weight[part] == 0 {
			p.sum[part] = 0
		}
	}
}

// fixed cuts toward zero, so that what is not renewed dies away.
func fixed(x float32) int16 { return int16(min(max(x, -math.MaxInt16), math.MaxInt16)) }

// At returns the mean anomaly at a spot.
func (p *Profile) At(c *params.Profile, at Spot) float32 {
	a, b := at.part&(parts-1), (at.part+1)&(parts-1)
	sum := (1-at.toNext)*float32(p.sum[a]) + at.toNext*float32(p.sum[b])
	weight := (1-at.toNext)*float32(p.weight[a]) + at.toNext*float32(p.weight[b])
	return sum / (weight + one*float32(c.PriorWeight))
}

// Layout writes or reads the profile. A part that was never counted takes one byte.
func (p *Profile) Layout(c *wire.Codec) {
	for part := range parts {
		wire.Int(c, &p.weight[part])
		if p.weight[part] != 0 {
			wire.Int(c, &p.sum[part])
		}
	}
}
