package linalg

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestKernelsAgreeWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := 1; n <= 19; n++ {
		root, x := mat.NewDense(n, n+2, nil), mat.NewVecDense(n, nil)
		root.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, root)
		var a mat.Dense
		a.Mul(root, root.T())
		var packed, single []float32
		for i := range n {
			x.SetVec(i, random.NormFloat64())
			single = append(single, float32(x.AtVec(i)))
			for j := range i + 1 {
				packed = append(packed, float32(a.At(i, j)))
			}
		}
		near := func(what string, got, want float64) {
			if !(math.Abs(got-want) <= 1e-4*(1+math.Abs(want))) {
				t.Errorf("%d rows: %s is %v, want %v", n, what, got, want)
			}
		}

		var product mat.VecDense
		product.MulVec(&a, x)
		got, form := make([]float32, n), mat.Dot(x, &product)
		var multiples [][4]float32
		for _, v := range single {
			multiples = append(multiples, [4]float32{0, v, 2 * v, 3 * v})
		}
		for k, got := range QuadraticForms(packed, multiples) {
			near("QuadraticForms", float64(got), float64(k*k)*form)
		}
		near("MulSymmetric's form", float64(MulSymmetric(got, packed, single)), form)
		SubOuter(packed, single, 0.5)
		factors := make([]float64, n*n)
		if !Factor(factors, a.RawMatrix().Data, n) {
			t.Fatalf("%d rows: not factored", n)
		}
		solved := mat.Col(nil, 0, &product)
		Solve(solved, factors)
		for i := range n {
			near("MulSymmetric", float64(got[i]), product.AtVec(i))
			near("Solve", solved[i], x.AtVec(i))
			near("SubOuter", float64(packed[i*(i+1)/2]), a.At(i, 0)-0.5*x.AtVec(i)*x.AtVec(0))
		}
	}
}
