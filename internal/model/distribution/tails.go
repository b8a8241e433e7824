package distribution

import "github.com/forecastd/forecastd/internal/model/params"

// A tail is stretched or drawn in between these logits.
const (
	tailStart = 2.197 // the bound of the 80% interval
	tailEnd   = 3.664 // the bound of the 95% interval
)

// stretch returns a positive logit with its part in the tail multiplied by slope.
func stretch(z, slope float64) float64 {
	if z <= tailStart {
		return z
	}
	return z + (slope-1)*(min(z, tailEnd)-tailStart)
}

// unstretch undoes stretch.
func unstretch(z, slope float64) float64 {
	if z <= tailStart {
		return z
	}
	return z - (slope-1)*min((z-tailStart)/slope, tailEnd-tailStart)
}

// Tails holds the slopes of a species' lower and upper tail. Each tracks its
// quantile by stochastic approximation (Robbins and Monro 1951):
//
//	slope ← slope + Step·(1{missed} − MissShare)
//
// Shift does the like for the middle of a rare catch's forecast, where its median
// and its expectation part. It descends the quantile loss of the middle quantiles:
//
//	Shift ← Shift + ShiftStep·Σ (p − 1{count < quantile(p)}) / (1 + x)
type Tails struct{ Low, High, Shift float64 }

// middle holds those quantiles, by probability and logit.
var middle = [...]struct{ p, z float64 }{{0.25, -1.0986}, {0.5, 0}, {0.75, 1.0986}, {0.9, tailStart}}

// maxShift, in scales, bounds the shift.
const maxShift = 1

// Learn takes the rate that came after a forecast. A bound of zero teaches nothing.
func (t *Tails) Learn(p *params.Tails, d *Distribution, rate float64) {
	seen := stabilize(rate / d.resolution)
	var pull float64
	for _, q := range &middle {
		if at := d.stabilizedAt(q.z); at >= d.family.halfInsect {
			pull += q.p
			if seen < at {
				pull--
			}
		}
	}
	t.Shift = min(max(t.Shift+p.ShiftStep*pull/(1+d.expected), -maxShift), maxShift)
	if lower := d.stabilizedAt(-tailEnd); lower >= d.family.halfInsect {
		t.Low = nextSlope(p, t.Low, seen < lower)
	}
	if upper := d.stabilizedAt(tailEnd); upper >= d.family.halfInsect {
		t.High = nextSlope(p, t.High, seen > upper)
	}
}

func nextSlope(p *params.Tails, slope float64, missed bool) float64 {
	if missed {
		slope += p.Step
	}
	return min(max(slope-p.Step*p.MissShare, p.LeastSlope), p.MostSlope)
}
