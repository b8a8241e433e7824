package sim

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/models"
)

var (
	flies    = [...]string{"Drosophila pseudoobscura", "Drosophila viracochi", "Drosophila mesophragmatica"}
	flyMeans = [...]float64{1.1967, 0.9161, 1.6342}
)

// flyModel returns Poole's printed fit of order 1 or 4. The third decimal of the
// latter's first coefficient is illegible; it moves the radius by under 0.001.
func flyModel(order int) models.MAR {
	square := func(rows ...float64) *mat.Dense { return mat.NewDense(3, 3, rows) }
	if order == 1 {
		return models.MAR{
			Coefficients: []*mat.Dense{square(.5584, .0832, .0721, -.0095, .3983, .0018, -.0494, -.2493, .8036)},
			Innovation:   mat.NewSymDense(3, []float64{.1077, .0313, .0286, .0313, .1149, .0505, .0286, .0505, .0760}),
		}
	}
	return models.MAR{
		Coefficients: []*mat.Dense{
			square(.7148, -.2091, -.0175, .0144, .2458, .3000, -.4150, -.1725, 1.5288),
			square(.0438, .0890, .4650, -.3566, .3622, -.2661, .0766, .6877, -1.1309),
			square(-.4845, .1224, -.6231, -.0093, .5282, -.0885, .1450, -.2155, .8342),
			square(.5009, .0774, .1904, .2499, -.4788, .2952, .1262, -.2398, -.6072),
		},
		Innovation: mat.NewSymDense(3, []float64{.0604, .0459, .0346, .0459, .0625, .0206, .0346, .0206, .0229}),
	}
}

// Drosophila returns Poole's monthly model, of order 1 or 4, of three species of
// fly near Bogotá. Its variable is taken as ln(1 + rate), so that a fit to the
// counts gives the paper's matrices back.
func Drosophila(order int, random *rand.Rand) (Process, error) {
	if order != 1 && order != 4 {
		return nil, fmt.Errorf("the Drosophila model has order 1 or 4, not %d", order)
	}
	model := flyModel(order)
	noise, _ := distmv.NewNormal(make([]float64, len(flies)), model.Innovation, random) // Both are positive definite.
	past := make([][]float64, order)
	next := func() []float64 {
		x := noise.Rand(nil)
		addPrediction(x, model, past)
		past = append(past[1:], x)
		return x
	}
	for range burnIn {
		next()
	}
	return func(int) []ingest.Record {
		r := ingest.Record{Effort: 1}
		for i, x := range next() {
			r.Counts = append(r.Counts, ingest.Value{Name: flies[i], Value: tidy(max(0, math.Expm1(flyMeans[i]+x)))})
		}
		return []ingest.Record{r}
	}, nil
}

// addPrediction adds ΣA[k]·x[t−k] to dst. The past is oldest first, and what it
// lacks is zero.
func addPrediction(dst []float64, model models.MAR, past [][]float64) {
	for k, a := range model.Coefficients[:min(len(model.Coefficients), len(past))] {
		for j, x := range past[len(past)-1-k] {
			for i := range dst {
				dst[i] += a.At(i, j) * x
			}
		}
	}
}
