package leastsq_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/internal/base/leastsq"
)

// The reference is gonum's QR solver, which forms no normal equations.
func TestFitAgreesWithQR(t *testing.T) {
	const rows, columns = 40, 4
	random := rand.New(rand.NewPCG(1, 2))
	design := mat.NewDense(rows, columns, nil)
	y := make([]float64, rows)
	for i := range rows {
		y[i] = random.NormFloat64()
		for j := range columns {
			design.Set(i, j, random.NormFloat64()*math.Pow10(3*j))
		}
	}
	var want, wantResiduals mat.VecDense
	if err := want.SolveVec(design, mat.NewVecDense(rows, y)); err != nil {
		t.Fatal(err)
	}
	wantResiduals.MulVec(design, &want)
	wantResiduals.SubVec(mat.NewVecDense(rows, y), &wantResiduals)

	if _, ok := leastsq.New(design); ok {
		t.Error("columns a billion times apart were accepted unscaled")
	}
	lengths := leastsq.Normalize(design)
	regression, ok := leastsq.New(design)
	if !ok {
		t.Fatal("the normalized design was refused")
	}
	got, residuals := regression.Fit(y)
	for j := range got {
		if math.Abs(got[j]/lengths[j]/want.AtVec(j)-1) > 1e-9 {
			t.Errorf("coefficient %d is %v, want %v", j, got[j]/lengths[j], want.AtVec(j))
		}
	}
	if !floats.EqualApprox(residuals, wantResiduals.RawVector().Data, 1e-10) {
		t.Errorf("residuals are %v, want %v", residuals, wantResiduals.RawVector().Data)
	}
}

func TestDesignsWithNoSingleAnswerAreRefused(t *testing.T) {
	for name, second := range map[string][]float64{
		"constant":     {0.1, 0.1, 0.1},
		"a multiple":   {3, 6, 12},
		"shifted":      {11, 12, 14},
		"not a number": {1, math.NaN(), 0},
	} {
		design := mat.NewDense(3, 2, nil)
		design.SetCol(0, []float64{1, 2, 4})
		design.SetCol(1, second)
		leastsq.Standardize(design)
		if _, ok := leastsq.New(design); ok {
			t.Errorf("a column that is %s was accepted", name)
		}
	}
}
