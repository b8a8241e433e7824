package statespace

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// leastError keeps the likelihood bounded where one series determines another.
const leastError = 1e-8

// parameters are views of the vector searched over. Variances enter as square
// roots, so that every vector is a model and zero is within reach.
type parameters struct {
	b             []float64 // by rows
	root          []float64 // lower triangle of L, by rows, where Q = LL'
	errorSD, mean []float64
}

// triangle returns the size of a lower triangle of n rows, which is also where
// row n starts in a larger one.
func triangle(n int) int { return n * (n + 1) / 2 }

func parameterCount(n int) int { return n*n + triangle(n) + 2*n }

func split(x []float64, n int) parameters {
	rest := x[n*n+triangle(n):]
	return parameters{b: x[:n*n], root: x[n*n:][:triangle(n)], errorSD: rest[:n], mean: rest[n:]}
}

// noise returns Q[i][j].
func (p parameters) noise(i, j int) float64 {
	k := min(i, j) + 1
	return floats.Dot(p.root[triangle(i):][:k], p.root[triangle(j):][:k])
}

func (p parameters) errorVariance(i int) float64 { return p.errorSD[i]*p.errorSD[i] + leastError }

// filter is a Kalman filter that takes a period's values one at a time, so that
// a gap is only a step left out and no matrix is inverted. It keeps its last
// pass, which the gradient walks back through.
type filter struct {
	*sample
	at            []float64 // the parameters of the last pass
	logLikelihood float64

	surprise, variance []float64 // of each value
	gain               []float64 // n for each value
	state              []float64 // x[t|t]
	carried            []float64 // B·P[t|t]
}

func newFilter(s *sample) *filter {
	values := len(s.y)
	return &filter{
		sample:   s,
		surprise: make([]float64, values), variance: make([]float64, values), state: make([]float64, values),
		gain: make([]float64, values*s.n), carried: make([]float64, values*s.n),
	}
}

// run returns the log likelihood of the parameters x, or −Inf.
func (f *filter) run(x []float64) float64 {
	if slices.Equal(x, f.at) {
		return f.logLikelihood
	}
	n, p := f.n, split(x, f.n)
	state := make([]float64, n)
	cov := make([]float64, n*n) // P
	q := make([]float64, n*n)
	for i := range n {
		cov[i*n+i] = 1
		for j := range n {
			q[i*n+j] = p.noise(i, j)
		}
	}
	deviance := float64(f.observed) * math.Log(2*math.Pi)
	for t := range f.periods {
		deviance += f.update(t, p, state, cov)
		filtered, carried := f.state[t*n:][:n], f.carried[t*n*n:][:n*n]
		copy(filtered, state)
		// Predict the next period: x ← Bx and P ← BPB' + Q.
		mulTransposed(state, p.b, filtered, n)
		mulTransposed(carried, p.b, cov, n)
		mulSymmetric(cov, carried, p.b, n)
		floats.Add(cov, q)
	}
	f.at = append(f.at[:0], x...)
	f.logLikelihood = -deviance / 2
	if math.IsNaN(deviance) {
		f.logLikelihood = math.Inf(-1)
	}
	return f.logLikelihood
}

// deviances returns each period's Σ ln 2πF + v²/F in the last pass, in the units of the series.
func (f *filter) deviances() []float64 {
	deviances := make([]float64, f.periods)
	for at, y := range f.y {
		if !math.IsNaN(y) {
			sd := f.sd[at%f.n]
			deviances[at/f.n] += math.Log(2*math.Pi*f.variance[at]*sd*sd) + f.surprise[at]*f.surprise[at]/f.variance[at]
		}
	}
	return deviances
}

// update takes in period t's values and returns their Σ ln F + v²/F. For series i,
// with surprise v, its variance F and gain k:
//
//	v = y[i] − mean[i] − x[i]    F = P[i][i] + R[i]    k = P[i]/F
//	x ← x + kv                   P ← P − Fkk'
func (f *filter) update(t int, p parameters, state, cov []float64) (deviance float64) {
	n := f.n
	for i := range n {
		at := t*n + i
		if math.IsNaN(f.y[at]) {
			continue
		}
		surprise := f.y[at] - p.mean[i] - state[i]
		variance := cov[i*n+i] + p.errorVariance(i)
		f.surprise[at], f.variance[at] = surprise, variance
		gain := floats.ScaleTo(f.gain[at*n:][:n], 1/variance, cov[i*n:][:n])
		floats.AddScaled(state, surprise, gain)
		for j, k := range gain {
			floats.AddScaled(cov[j*n:][:n], -k*variance, gain)
		}
		deviance += math.Log(variance) + surprise*surprise/variance
	}
	return deviance
}

// gradient puts the log likelihood's gradient at x into dst. It runs the
// smoother's recursions for r and N backward: the derivative by a predicted
// state is r, and by its covariance (rr' − N)/2.
func (f *filter) gradient(dst, x []float64) {
	f.run(x)
	clear(dst)
	n, p, grad := f.n, split(x, f.n), split(dst, f.n)
	square := func() []float64 { return make([]float64, n*n) }
	r, scratch := make([]float64, n), make([]float64, n)
	bigN := square()
	byCov := square()      // rr' − N
	byQ := square()        // its sum over the periods
	product := square()    // scratch
	transposed := square() // B'
	for i := range n {
		for j := range n {
			transposed[i*n+j] = p.b[j*n+i]
		}
	}
	for t := f.periods - 1; t >= 0; t-- {
		carried := f.carried[t*n*n:][:n*n]
		for i := range n {
			row := grad.b[i*n:][:n]
			floats.AddScaled(row, r[i], f.state[t*n:][:n])
			for j := range n {
				byCov[i*n+j] = r[i]*r[j] - bigN[i*n+j]
				floats.AddScaled(row, byCov[i*n+j], carried[j*n:][:n])
			}
		}
		floats.Add(byQ, byCov)
		// Step back a period: r ← B'r and N ← B'NB.
		mulTransposed(scratch, transposed, r, n)
		copy(r, scratch)
		mulTransposed(product, transposed, bigN, n)
		mulSymmetric(bigN, product, transposed, n)
		f.smooth(t, p, grad, r, bigN, scratch)
	}
	// As Q = LL', the derivative by L is byQ·L.
	for i := range n {
		for j := range i + 1 {
			for k := j; k < n; k++ {
				grad.root[triangle(i)+j] += byQ[i*n+k] * p.root[triangle(k)+j]
			}
		}
	}
}

// smooth carries r and N back over period t's values, and adds what they say
// about the means and the observation errors to grad. nk is scratch for Nk. With
// v, F and k as in update, and e the unit vector of the series:
//
//	u = v/F − k'r    d = 1/F + k'Nk
//	r ← r + ue       N ← N − Nke' − ek'N + dee'
func (f *filter) smooth(t int, p, grad parameters, r, bigN, nk []float64) {
	n := f.n
	for i := n - 1; i >= 0; i-- {
		at := t*n + i
		if math.IsNaN(f.y[at]) {
			continue
		}
		gain := f.gain[at*n:][:n]
		mulTransposed(nk, bigN, gain, n)
		u := f.surprise[at]/f.variance[at] - floats.Dot(gain, r)
		d := 1/f.variance[at] + floats.Dot(gain, nk)
		grad.mean[i] += u
		grad.errorSD[i] += (u*u - d) * p.errorSD[i]
		r[i] += u
		for j, v := range nk {
			bigN[i*n+j] -= v
			bigN[j*n+i] -= v
		}
		bigN[i*n+i] += d
	}
}

// mulTransposed sets dst to a·b', where both have n columns. At these sizes it
// is quicker than a general product.
func mulTransposed(dst, a, b []float64, n int) {
	rows := len(b) / n
	for i := range len(a) / n {
		for j := range rows {
			dst[i*rows+j] = floats.Dot(a[i*n:][:n], b[j*n:][:n])
		}
	}
}

// mulSymmetric is mulTransposed for a product known to be symmetric.
func mulSymmetric(dst, a, b []float64, n int) {
	for i := range n {
		for j := range i + 1 {
			v := floats.Dot(a[i*n:][:n], b[j*n:][:n])
			dst[i*n+j], dst[j*n+i] = v, v
		}
	}
}
