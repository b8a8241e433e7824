package linalg

// The kernels in this file take a symmetric matrix as its lower triangle, by
// rows, in single precision: the form in which filters keep their covariances.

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

// MulSymmetric writes ax into dst, and returns x'ax.
func MulSymmetric(dst, a, x []float32) (form float32) {
	dst = dst[:len(x)]
	for i, xi := range x {
		row := a[:i+1]
		a = a[i+1:]
		var sum float32
		for j, v := range row[:i] {
			sum += v * x[j]
			dst[j] += v * xi
		}
		dst[i] = sum + row[i]*xi
		form += xi * (2*sum + row[i]*xi)
	}
	return form
}

// SubOuter subtracts scale·xx' from a.
func SubOuter(a, x []float32, scale float32) {
	for i, xi := range x {
		row := a[:i+1]
		a = a[i+1:]
		xi *= scale
		for j := range row {
			row[j] -= xi * x[j]
		}
	}
}
