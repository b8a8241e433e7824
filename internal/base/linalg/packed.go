package linalg

// The kernels in this file take a symmetric matrix as its lower triangle, by
// rows, in single precision: the form in which filters keep their covariances.

// PackedDiagonal returns the place of element (i, i).
func PackedDiagonal(i int) int { return i * (i + 3) / 2 }

// QuadraticForms returns x'ax for four vectors, whose elements i are x[i]. Four
// at once share the reading of a, and their sums do not wait for each other.
func QuadraticForms(a []float32, x [][4]float32) (forms [4]float32) {
	for i := range x {
		row := a[:i+1]
		a = a[i+1:]
		xi, half := &x[i], row[i]/2
		s0, s1, s2, s3 := half*xi[0], half*xi[1], half*xi[2], half*xi[3]
		for j, v := range row[:i] {
			xj := &x[j]
			s0 += v * xj[0]
			s1 += v * xj[1]
			s2 += v * xj[2]
			s3 += v * xj[3]
		}
		forms[0] += 2 * s0 * xi[0]
		forms[1] += 2 * s1 * xi[1]
		forms[2] += 2 * s2 * xi[2]
		forms[3] += 2 * s3 * xi[3]
	}
	return forms
}

// MulSymmetric writes ax into dst, and returns x'ax. Like [SubOuter] it takes two
// rows at a time, as rows are so short that the loops cost more than the arithmetic.
func MulSymmetric(dst, a, x []float32) (form float32) {
	dst = dst[:len(x)]
	i := len(x) % 2
	if i == 1 {
		dst[0], a = a[0]*x[0], a[1:]
	}
	for ; i+1 < len(x); i += 2 {
		upper, lower := a[:i+1], a[i+1:][:i+2]
		a = a[2*i+3:]
		x0, x1 := x[i], x[i+1]
		s0, s1 := upper[i]*x0+lower[i]*x1, lower[i]*x0+lower[i+1]*x1
		for j, xj := range x[:i] {
			u, l := upper[j], lower[j]
			s0 += u * xj
			s1 += l * xj
			dst[j] += u*x0 + l*x1
		}
		dst[i], dst[i+1] = s0, s1
	}
	for i, v := range x {
		form += v * dst[i]
	}
	return form
}

// SubOuter subtracts scale·xx' from a.
func SubOuter(a, x []float32, scale float32) {
	i := len(x) % 2
	if i == 1 {
		a[0] -= scale * x[0] * x[0]
		a = a[1:]
	}
	for ; i+1 < len(x); i += 2 {
		upper, lower := a[:i+1], a[i+1:][:i+2]
		a = a[2*i+3:]
		x0, x1 := scale*x[i], scale*x[i+1]
		for j, xj := range x[:i+1] {
			upper[j] -= x0 * xj
			lower[j] -= x1 * xj
		}
		lower[i+1] -= x1 * x[i+1]
	}
}
