package control

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

// sprayed is a species of the given persistence, from which a unit takes 0.5.
func sprayed(persistence, most float64, center ...float64) Problem {
	p := Problem{Center: center, Budget: math.Inf(1)}
	for lead := range center {
		row := make([]float64, len(center))
		for k := range lead + 1 {
			row[k] = -0.5 * math.Pow(persistence, float64(lead-k))
		}
		p.Response, p.Doses = append(p.Response, row), append(p.Doses, Dose{Most: most, Price: 1})
	}
	return p
}

func TestPlansWorkedByHand(t *testing.T) {
	free, tight := sprayed(0.5, 2, 2, 2, 2), sprayed(0, 2, 2, 3, 2.5)
	tight.Budget = 2
	feed := sprayed(0, 2, 2, 3, 2.5)
	feed.Budget = 2
	for _, row := range feed.Response {
		floats.Scale(-1, row)
	}
	for name, c := range map[string]struct{ got, want []float64 }{
		"least":             {free.Least(), []float64{2, 2, 2}},
		"most":              {free.Most(), []float64{0, 0, 0}},
		"least on a budget": {tight.Least(), []float64{0, 1.5, 0.5}}, // levels the two peaks
		"most on a budget":  {feed.Most(), []float64{0, 2, 0}},
		"hold":              {free.Hold(math.Expm1(1.5)), []float64{1, 0.5, 0.5}},
		"hold out of reach": {free.Hold(100), []float64{0, 0, 0}},
		"under already":     {free.Under([]float64{3, 3, 3}), []float64{0, 0, 0}},
		"under, early":      {free.Under([]float64{3, 3, 0.75}), []float64{0, 1, 2}},
		"under, in part":    {free.Under([]float64{0, 1.25, 3}), []float64{2, 0.5, 0}},
	} {
		if !floats.EqualApprox(c.got, c.want, 1e-5) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}

func TestUnderAgreesWithSimplex(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		n, unit := 2+random.IntN(12), math.Pow(10, float64(random.IntN(7)-3))
		center := make([]float64, n)
		for l := range center {
			center[l] = 1 + 2*random.Float64()
		}
		p := sprayed(0.95*random.Float64(), 2.5, center...)
		// Minimise price·u where Response·u + s = 2 − Center and u + t = Most.
		a, b, prices := mat.NewDense(2*n, 3*n, nil), make([]float64, 2*n), make([]float64, 3*n)
		for l, row := range p.Response {
			prices[l] = 0.5 + random.Float64()
			copy(a.RawRowView(l), row)
			a.Set(l, n+l, 1)
			a.Set(n+l, l, 1)
			a.Set(n+l, 2*n+l, 1)
			b[l], b[n+l] = 2-center[l], 2.5
			floats.Scale(1/unit, row)
			p.Doses[l] = Dose{Most: 2.5 * unit, Price: prices[l]}
		}
		want, _, err := lp.Simplex(prices, a, b, 1e-10, nil)
		if err != nil {
			t.Fatal(err)
		}
		doses := p.Under(slices.Repeat([]float64{2}, n))
		if got := floats.Dot(doses, prices[:n]) / unit; math.Abs(got-want) > 1e-4 {
			t.Errorf("cost %v, want %v", got, want)
		}
		for l, row := range p.Response {
			if got := center[l] + floats.Dot(row, doses); got > 2+1e-6 {
				t.Errorf("lead %d is at %v, over the ceiling", l+1, got)
			}
		}
	}
}
