package structural

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/internal/base/leastsq"
)

var errTooNoisy = errors.New("the observation variances given leave no true variation for the structural model; it needs smaller ones, or more periods")

// parameter is a free path, or else a free covariance of two disturbances.
type parameter struct {
	path     bool
	to, from int
}

// pathModel is Σ = TΨT' + Θ, where T = (I − A)⁻¹, A holds the paths, Ψ the
// covariances of the disturbances and Θ those of the observation errors. It
// works on variables scaled to variance 1, and its accessors undo that.
type pathModel struct {
	size           int
	scale          []float64
	sample, errors *mat.SymDense
	free           []parameter

	paths        *mat.Dense
	disturbances *mat.SymDense
	total        mat.Dense     // T
	latent       mat.Dense     // TΨT'
	inverse      *mat.SymDense // Σ⁻¹
	// discrepancy is ln|Σ| + tr(SΣ⁻¹) − ln|S| − size, for the sample's S.
	discrepancy float64
}

// newPathModel scales the two covariance matrices in place, and keeps them.
func newPathModel(sample, errs *mat.SymDense, free []parameter) *pathModel {
	size := sample.SymmetricDim()
	m := &pathModel{
		size: size, sample: sample, errors: errs, free: free,
		paths: mat.NewDense(size, size, nil), disturbances: mat.NewSymDense(size, nil),
	}
	for i := range size {
		m.scale = append(m.scale, math.Sqrt(sample.At(i, i)))
		for j := range i + 1 {
			sample.SetSym(i, j, sample.At(i, j)/(m.scale[i]*m.scale[j]))
			errs.SetSym(i, j, errs.At(i, j)/(m.scale[i]*m.scale[j]))
		}
	}
	return m
}

func (m *pathModel) path(to, from int) float64 {
	return m.paths.At(to, from) * m.scale[to] / m.scale[from]
}

func (m *pathModel) standardized(to, from int) float64 {
	return m.paths.At(to, from) * math.Sqrt(m.latent.At(from, from)/m.latent.At(to, to))
}

func (m *pathModel) noise(i int) float64 { return m.disturbances.At(i, i) * m.scale[i] * m.scale[i] }

func (m *pathModel) degreesOfFreedom() int { return m.size*(m.size+1)/2 - len(m.free) }

// fit minimises the discrepancy by Fisher scoring, halving a step that overshoots.
func (m *pathModel) fit() error {
	factor, ok := factorize(m.sample)
	if !ok {
		return errors.New("the structural model needs variables that are not copies or sums of one another")
	}
	offset := factor.LogDet() + float64(m.size)
	x, next := mat.NewVecDense(len(m.free), nil), mat.NewVecDense(len(m.free), nil)
	for k, p := range m.free {
		if !p.path && p.to == p.from {
			// No paths and the true variances: the first step is then least squares.
			x.SetVec(k, 1-m.errors.At(p.to, p.to))
		}
	}
	value := m.evaluate(x)
	for range 200 {
		step, gain := m.scoringStep()
		if step == nil || math.IsInf(value, 0) {
			break
		}
		if gain < 1e-13 {
			m.discrepancy = max(0, value-offset)
			return m.checkVariances()
		}
		before := value
		for length := 1.0; length > 1e-6; length /= 2 {
			next.AddScaledVec(x, length, step)
			value = m.evaluate(next)
			if value < before {
				break
			}
		}
		x, next = next, x
	}
	if mat.Trace(m.errors) > 0 {
		return errTooNoisy
	}
	return errors.New("the structural model did not converge; it needs more periods, or variables that are less alike")
}

// checkVariances refuses a fit that needs a variance of zero or less.
func (m *pathModel) checkVariances() error {
	for i := range m.size {
		if m.disturbances.At(i, i) <= 0 || m.latent.At(i, i) <= 0 {
			return errTooNoisy
		}
	}
	return nil
}

// evaluate sets the parameters to x and returns ln|Σ| + tr(SΣ⁻¹), or +Inf.
func (m *pathModel) evaluate(x *mat.VecDense) float64 {
	for k, p := range m.free {
		if p.path {
			m.paths.Set(p.to, p.from, x.AtVec(k))
		} else {
			m.disturbances.SetSym(p.to, p.from, x.AtVec(k))
		}
	}
	var work mat.Dense
	work.Scale(-1, m.paths)
	for i := range m.size {
		work.Set(i, i, 1)
	}
	if m.total.Inverse(&work) != nil {
		return math.Inf(1)
	}
	work.Mul(&m.total, m.disturbances)
	m.latent.Mul(&work, m.total.T())
	work.Add(&m.latent, m.errors)
	factor, ok := factorize(mat.NewSymDense(m.size, work.RawMatrix().Data))
	if !ok {
		return math.Inf(1)
	}
	m.inverse = factor.Inverse()
	work.MulElem(m.sample, m.inverse)
	return factor.LogDet() + mat.Sum(&work)
}

// scoringStep returns the step from the point last evaluated, and twice the fall
// in discrepancy that it promises; or nil.
//
// Every derivative of Σ is ab' + ba' for two columns a and b of V = [T, TΨT'].
// So the score and the information are entries of V'Σ⁻¹(S − Σ)Σ⁻¹V and V'Σ⁻¹V.
func (m *pathModel) scoringStep() (*mat.VecDense, float64) {
	if m.inverse == nil {
		return nil, 0
	}
	var columns, weighted, inner, outer mat.Dense
	columns.Augment(&m.total, &m.latent)
	weighted.Mul(m.inverse, &columns)
	inner.Mul(columns.T(), &weighted)
	outer.Product(weighted.T(), m.sample, &weighted)

	score := mat.NewVecDense(len(m.free), nil)
	information := mat.NewSymDense(len(m.free), nil)
	for k, p := range m.free {
		a, b, weight := p.derivative(m.size)
		score.SetVec(k, weight*(outer.At(a, b)-inner.At(a, b)))
		for l, q := range m.free[:k+1] {
			c, d, other := q.derivative(m.size)
			information.SetSym(k, l, weight*other*(inner.At(a, c)*inner.At(b, d)+inner.At(a, d)*inner.At(b, c)))
		}
	}
	factor, ok := leastsq.Factorize(information, mat.ConditionTolerance)
	if !ok {
		return nil, 0
	}
	step := mat.NewVecDense(len(m.free), factor.Solve(score.RawVector().Data))
	return step, 2 * mat.Dot(step, score)
}

// derivative returns the columns of V, and the weight, that make ∂Σ/∂p.
func (p parameter) derivative(size int) (a, b int, weight float64) {
	switch {
	case p.path:
		return p.to, size + p.from, 1
	case p.to == p.from:
		return p.to, p.to, 0.5
	default:
		return p.to, p.from, 1
	}
}

// factorize returns false unless s is safely positive definite.
func factorize(s *mat.SymDense) (*leastsq.Factor, bool) { return leastsq.Factorize(s, 1e10) }
