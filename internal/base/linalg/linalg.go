// Package linalg holds the numerical kernels of the forecaster's hot path. They
// work on small square matrices stored by rows in plain slices and never
// allocate: at three rows, gonum's checks and workspaces cost many times the
// arithmetic.
package linalg

// pivotFloor is the share of a diagonal element that must survive elimination.
// Below it the row is, to rounding, a combination of the rows before it.
const pivotFloor = 1e-11

// Factor writes the factors of the symmetric a = L D L' into f: L below the
// diagonal and 1/D on it. It reads a's lower triangle, which f may share, and
// reports whether a is positive definite.
func Factor(f, a []float64, n int) bool {
	for i := range n {
		row, source := f[i*n:i*n+i+1], a[i*n:i*n+i+1]
		for j := range i {
			sum := source[j]
			for k, l := range f[j*n : j*n+j] {
				sum -= row[k] * l
			}
			row[j] = sum
		}
		diagonal := source[i]
		pivot := diagonal
		for j, scaled := range row[:i] {
			row[j] = scaled * f[j*n+j]
			pivot -= scaled * row[j]
		}
		if !(pivot > pivotFloor*diagonal && diagonal > 0) {
			return false
		}
		row[i] = 1 / pivot
	}
	return true
}

// Solve replaces x by a⁻¹x, where f is [Factor]'s result for a.
func Solve(x, f []float64) {
	n := len(x)
	for i := 1; i < n; i++ {
		sum := x[i]
		for k, l := range f[i*n : i*n+i] {
			sum -= l * x[k]
		}
		x[i] = sum
	}
	for i := n - 1; i >= 0; i-- {
		sum := x[i] * f[i*n+i]
		for k := i + 1; k < n; k++ {
			sum -= f[k*n+i] * x[k]
		}
		x[i] = sum
	}
}

// Dot returns Σ x[i]·y[i] over x's length.
func Dot(x, y []float64) (sum float64) {
	y = y[:len(x)]
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// subMul subtracts a·b from dst.
func subMul(dst, a, b []float64, n int) {
	if n == 3 {
		subMul3((*[9]float64)(dst), (*[9]float64)(a), (*[9]float64)(b))
		return
	}
	for i := range n {
		row := dst[i*n : i*n+n]
		for k, v := range a[i*n : i*n+n] {
			from := b[k*n : k*n+n]
			for j := range row {
				row[j] -= v * from[j]
			}
		}
	}
}

// subMul3 serves the commonest size, at which loops cost more than the arithmetic.
func subMul3(dst, a, b *[9]float64) {
	for i := 0; i < 7; i += 3 {
		dst[i] -= a[i]*b[0] + a[i+1]*b[3] + a[i+2]*b[6]
		dst[i+1] -= a[i]*b[1] + a[i+1]*b[4] + a[i+2]*b[7]
		dst[i+2] -= a[i]*b[2] + a[i+1]*b[5] + a[i+2]*b[8]
	}
}

// transpose writes a' into dst, which must not share a's memory.
func transpose(dst, a []float64, n int) {
	for i := range n {
		for j, v := range a[i*n : i*n+n] {
			dst[j*n+i] = v
		}
	}
}
