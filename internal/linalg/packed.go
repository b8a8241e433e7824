package linalg

// The kernels in this file take a symmetric matrix as its lower triangle, by
// rows, in single precision: the form in which filters keep their covariances.

// QuadraticForm returns x'ax.
func QuadraticForm(a, x []float32) (sum float32) {
	for i, xi := range x {
		row := a[:i+1]
		a = a[i+1:]
		var even, odd float32
		j := 0
		for ; j < i-1; j += 2 {
			even += row[j] * x[j]
			odd += row[j+1] * x[j+1]
		}
		if j < i {
			even += row[j] * x[j]
		}
		sum += xi * (2*(even+odd) + row[i]*xi)
	}
	return sum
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
