package linalg

import "slices"

// Whittle solves the Yule-Walker equations of n series order by order, by
// Whittle's recursion. The zero value is ready for Start, and keeps its memory
// from one fit to the next.
type Whittle struct {
	n, order int
	gamma    []float64
	memory   []float64

	forward, backward []float64 // A_1..A_p and B_1..B_p
	nextA, nextB      []float64
	s, t              []float64 // the forward and backward innovation covariances
	nextS, nextT      []float64
	factorS, factorT  []float64
	c, ct             []float64
}

// Start begins at order 0. gamma holds Γ(0), Γ(1), ... with
// Γ(s) = E[x(t+s) x(t)'], and is read until the last call of Next. Start reports
// whether Γ(0) is positive definite.
func (w *Whittle) Start(gamma []float64, n int) bool {
	size := n * n
	w.memory = slices.Grow(w.memory[:0], 4*len(gamma)+8*size)
	rest := w.memory[:cap(w.memory)]
	take := func(length int) (part []float64) {
		part, rest = rest[:length], rest[length:]
		return part
	}
	w.n, w.order, w.gamma = n, 0, gamma
	w.forward, w.backward, w.nextA, w.nextB = take(len(gamma)), take(len(gamma)), take(len(gamma)), take(len(gamma))
	w.s, w.t, w.nextS, w.nextT = take(size), take(size), take(size), take(size)
	w.factorS, w.factorT, w.c, w.ct = take(size), take(size), take(size), take(size)
	copy(w.s, gamma)
	copy(w.t, gamma)
	ok := Factor(w.factorS, w.s, n)
	copy(w.factorT, w.factorS)
	return ok
}

// Next goes from order p to p+1, for which gamma must hold Γ(p+1):
//
//	C = Γ(p+1) − Σ A_k Γ(p+1−k)
//	A_{p+1} = C T⁻¹             B_{p+1} = C' S⁻¹
//	A_k −= A_{p+1} B_{p+1−k}    B_k −= B_{p+1} A_{p+1−k}
//	S −= A_{p+1} C'             T −= B_{p+1} C
//
// If the autocovariances up to that lag are not positive definite it returns
// false, order p stands, and the recursion is over.
func (w *Whittle) Next() bool {
	n, p, size := w.n, w.order, w.n*w.n
	copy(w.c, w.gamma[(p+1)*size:])
	for k := range p {
		subMul(w.c, w.forward[k*size:], w.gamma[(p-k)*size:], n)
	}
	transpose(w.ct, w.c, n)

	a, b := w.nextA[p*size:(p+1)*size], w.nextB[p*size:(p+1)*size]
	copy(a, w.c)
	for i := range n {
		Solve(a[i*n:i*n+n], w.factorT)
	}
	// The backward model serves only the orders to come.
	if len(w.gamma) > (p+2)*size {
		copy(b, w.ct)
		for i := range n {
			Solve(b[i*n:i*n+n], w.factorS)
		}
		copy(w.nextT, w.t)
		subMul(w.nextT, b, w.c, n)
		if !Factor(w.factorT, w.nextT, n) {
			return false
		}
		copy(w.nextB, w.backward[:p*size])
		for k := range p {
			subMul(w.nextB[k*size:], b, w.forward[(p-1-k)*size:], n)
		}
	}
	copy(w.nextS, w.s)
	subMul(w.nextS, a, w.ct, n)
	if !Factor(w.factorS, w.nextS, n) {
		return false
	}
	copy(w.nextA, w.forward[:p*size])
	for k := range p {
		subMul(w.nextA[k*size:], a, w.backward[(p-1-k)*size:], n)
	}
	w.forward, w.nextA, w.backward, w.nextB = w.nextA, w.forward, w.nextB, w.backward
	w.s, w.nextS, w.t, w.nextT = w.nextS, w.s, w.nextT, w.t
	w.order++
	return true
}

// Order returns the order reached.
func (w *Whittle) Order() int { return w.order }

// Coefficients returns A_1..A_p, one after another, until the next call of Next.
func (w *Whittle) Coefficients() []float64 { return w.forward[:w.order*w.n*w.n] }

// Innovation returns S, until the next call of Next.
func (w *Whittle) Innovation() []float64 { return w.s }
