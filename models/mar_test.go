package models

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/models/series"
)

func wantMatrix(t *testing.T, what string, got mat.Matrix, want []float64, tolerance float64) {
	t.Helper()
	rows, columns := got.Dims()
	for k, w := range want[:rows*columns] {
		if g := got.At(k/columns, k%columns); !(math.Abs(g-w) <= tolerance) {
			t.Errorf("%s: element %d is %.12g, want %.12g", what, k, g, w)
		}
	}
}

func TestWhittleAgreesWithR(t *testing.T) {
	var r struct {
		X    []float64
		Fits []struct {
			Order                               int
			Coefficients, Innovation, Forecasts []float64
		}
	}
	data, err := os.ReadFile("testdata/yule_walker.json")
	err = errors.Join(err, json.Unmarshal(data, &r))
	if err != nil || len(r.Fits) == 0 {
		t.Fatal(err)
	}
	x := mat.NewDense(len(r.X)/3, 3, r.X)
	fits, err := Whittle(Autocovariances(x, 5))
	if err != nil {
		t.Fatal(err)
	}
	for j := range 3 {
		centered, _ := series.Center(mat.Col(nil, j, x))
		x.SetCol(j, centered)
	}
	for _, want := range r.Fits {
		fit := fits[want.Order]
		for lag := range want.Order {
			wantMatrix(t, "coefficients", fit.Coefficients[lag], want.Coefficients[9*lag:], 1e-8)
		}
		wantMatrix(t, "innovation", fit.Innovation, want.Innovation, 1e-8)
		means, _ := fit.Forecast(x, 6)
		for l, mean := range means {
			wantMatrix(t, "forecast", mean, want.Forecasts[3*l:], 1e-8)
		}
	}
}

func scalars(variance float64, correlations ...float64) []*mat.Dense {
	gamma := []*mat.Dense{mat.NewDense(1, 1, []float64{variance})}
	for _, r := range correlations {
		gamma = append(gamma, mat.NewDense(1, 1, []float64{variance * r}))
	}
	return gamma
}

// The autocorrelations are Poole's, for Drosophila pseudoobscura.
func TestWhittleStopsWhereNotPositiveDefinite(t *testing.T) {
	fits, err := Whittle(scalars(0.1721, 0.6526, 0.6417, 0.3101, 0.5415, 0.5171, 0.7152, 0.4606, 0.2950, 0.1532, 0.3311))
	if !errors.Is(err, ErrNotPositiveDefinite) || len(fits) != 10 {
		t.Fatalf("%d fits and the error %v, want orders 0 to 9", len(fits), err)
	}
	for k, partial := range []float64{0.6526, 0.3759, -0.3988, 0.6838} {
		wantMatrix(t, "partial autocorrelation", fits[k+1].Coefficients[k], []float64{partial}, 3e-4)
	}
	wantMatrix(t, "error variance", fits[4].Innovation, []float64{0.0380}, 3e-4)
}

func TestWhittleRefusesDegenerateSeries(t *testing.T) {
	for name, values := range map[string][]float64{
		"identical": {1, 1, 3, 3, 2, 2, 7, 7},
		"constant":  {1, 2, 3, 2, 2, 2, 7, 2},
		"missing":   {1, math.NaN(), 3, math.NaN(), 2, math.NaN(), 7, math.NaN()},
	} {
		if fits, err := Whittle(Autocovariances(mat.NewDense(4, 2, values), 1)); len(fits) > 0 || !errors.Is(err, ErrNotPositiveDefinite) {
			t.Errorf("%s: %d fits, error %v", name, len(fits), err)
		}
	}
	if _, err := Whittle([]*mat.Dense{mat.NewDense(2, 2, nil), mat.NewDense(2, 1, nil)}); err == nil || errors.Is(err, ErrNotPositiveDefinite) {
		t.Errorf("matrices of two shapes gave %v", err)
	}
}

func TestAutocovariancesUseThePairsThatExist(t *testing.T) {
	gamma := Autocovariances(mat.NewDense(5, 1, []float64{1, 2, math.NaN(), 3, 6}), 1)
	wantMatrix(t, "lag 0", gamma[0], []float64{(4 + 1 + 0 + 9) / 4.0}, 1e-15)
	wantMatrix(t, "lag 1", gamma[1], []float64{(2 + 0) / 3.0}, 1e-15)
}

// The reference steps the mean and the covariance of the companion form.
func TestForecastOfKnownMAR2(t *testing.T) {
	model := MAR{
		Coefficients: []*mat.Dense{mat.NewDense(2, 2, []float64{0.9, 0.3, -0.3, 0.6}), mat.NewDense(2, 2, []float64{-0.4, 0, 0.2, -0.3})},
		Innovation:   mat.NewSymDense(2, []float64{1, -0.8, -0.8, 1}),
	}
	companion := mat.NewDense(4, 4, []float64{0.9, 0.3, -0.4, 0, -0.3, 0.6, 0.2, -0.3, 1, 0, 0, 0, 0, 1, 0, 0})
	noise := mat.NewDense(4, 4, []float64{1, -0.8, 0, 0, -0.8, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0})
	state, spread := mat.NewVecDense(4, []float64{2, -1, 0.5, 3}), mat.NewDense(4, 4, nil)

	means, covariances := model.Forecast(mat.NewDense(3, 2, []float64{9, 9, 0.5, 3, 2, -1}), 24)
	for l := range 24 {
		state.MulVec(companion, mat.VecDenseCopyOf(state))
		spread.Product(companion, mat.DenseCopyOf(spread), companion.T())
		spread.Add(spread, noise)
		wantMatrix(t, "mean", means[l], state.RawVector().Data, 1e-12)
		wantMatrix(t, "covariance", covariances[l], mat.DenseCopyOf(spread.Slice(0, 2, 0, 2)).RawMatrix().Data, 1e-12)
	}
}
