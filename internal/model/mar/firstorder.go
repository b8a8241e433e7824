package mar

import (
	"math"
	"slices"

	"github.com/forecastd/forecastd/internal/base/linalg"
)

// FirstOrder is the fit of x(t) = B·x(t−1) + noise to the populations behind the
// counts, from which stability and coherence are measured. Its matrices are by rows.
type FirstOrder struct {
	// Species holds the species of each row.
	Species []int
	// Coefficients is B, Innovation the covariance of the noise, and Variance that of x.
	Coefficients, Innovation, Variance []float64
	// Correlations are those of x, less what chance adds to their size. They are
	// nil where the counts cannot tell them.
	Correlations []float64

	members []member
}

// FitFirstOrder fits those of the given species that are joint and whose counts
// can tell their persistence. It takes counting noise out (persistence.go), and
// keeps terms between species only as far as they beat chance: fitted freely,
// many species on few counts have a large radius whatever they do. The result
// lasts until w is used again.
func (m *MAR) FitFirstOrder(species []int, w *Workspace) (fit FirstOrder, ok bool) {
	w.members = m.members(w.members[:0], species)
	w.kept = w.kept[:0]
	for i := range w.members {
		w.kept = append(w.kept, m.joint[w.members[i].place])
	}
	n := len(w.members)
	if n == 0 {
		return fit, false
	}
	pool(w.members)
	w.gamma = resize(w.gamma, 7*n*n)
	matrix := func(k int) []float64 { return w.gamma[k*n*n:][:n*n] }
	fit = FirstOrder{Species: w.kept, members: w.members, Coefficients: matrix(0), Innovation: matrix(1), Variance: matrix(2)}
	correlations, effects := matrix(3), matrix(4)
	m.correlate(correlations, w.members)
	m.crossEffects(effects, correlations, w.members)
	if m.correct(correlations, w.members) {
		fit.Correlations = correlations
	}
	// Covariances over different periods can disagree, and those of copies are
	// singular. What lies between species is shrunk until there is a fit.
	for _, share := range [...]float64{1, 0.98, 0.9, 0.75, 0.5, 0.25, 0} {
		if fit.solve(correlations, effects, share, matrix(5), matrix(6)) {
			return fit, true
		}
	}
	return fit, false
}

// members appends the species that can be measured. A season that is not yet
// known can only add persistence and correlation. So species in their first year
// are measured only where, taken together, they show little persistence.
func (m *MAR) members(dst []member, species []int) []member {
	p := m.settings.Params
	var excess float64
	for _, i := range species {
		x := &m.species[i]
		if !x.joint {
			continue
		}
		if s, told := x.departures.member(p); told {
			s.place = slices.Index(m.joint, i)
			dst = append(dst, s)
			if s.young {
				excess += s.own - p.FirstYearPersistence
			}
		}
	}
	if excess > 0 {
		return slices.DeleteFunc(dst, func(s member) bool { return s.young })
	}
	return dst
}

// correlate fills dst with the correlations of the departures.
func (m *MAR) correlate(dst []float64, members []member) {
	n := len(members)
	for i := range members {
		a := &members[i]
		dst[i*n+i] = 1
		for j := range i {
			b := &members[j]
			r := bounded(float64(m.together(a.place, b.place).MeanOrZero())/(a.deviation*b.deviation), 1)
			dst[i*n+j], dst[j*n+i] = r, r
		}
	}
}

// crossEffects fills dst with what each species (a column) tells of another's next
// departure (a row), as a correlation, beyond what that one's own past does:
//
//	e = r(1) − φ·r(0),  z² = pairs·e²/((1 − φ²)(1 − r(0)²))
//
// By chance z² is about 1. An e is kept as far as its own z² passes the largest
// that chance gives among the k = n(n − 1) terms, or as far as their sum passes
// chance. The first finds a few strong effects, and the second many weak ones.
func (m *MAR) crossEffects(dst, correlations []float64, members []member) {
	n := len(members)
	clear(dst)
	if n == 1 {
		return
	}
	effect := func(i, j int) (e, zSquared float64) {
		a, b, r := &members[i], &members[j], correlations[i*n+j]
		lagged := m.following(a.place, b.place)
		e = float64(lagged.MeanOrZero())/(a.deviation*b.deviation) - a.seen*r
		pairs := float64(lagged.Weight) / (a.slope * b.slope)
		return e, pairs * e * e / ((1 - a.seen*a.seen) * max(1-r*r, 0.05))
	}
	var total, largest float64
	for i := range n {
		for j := range n {
			if i != j {
				_, zSquared := effect(i, j)
				total += zSquared
				largest = max(largest, zSquared)
			}
		}
	}
	terms := float64(n * (n - 1))
	chanceOfOne := 2*math.Log(terms) + 4
	// The sum is χ² on k degrees of freedom, and this is four standard deviations above its mean.
	chanceOfAll := terms + 4*math.Sqrt(2*terms)
	if largest <= chanceOfOne && total <= chanceOfAll {
		return
	}
	for i := range n {
		for j := range n {
			if i == j {
				continue
			}
			if e, zSquared := effect(i, j); zSquared > 0 {
				doubt := min(1, chanceOfOne/zSquared, chanceOfAll/total)
				dst[i*n+j] = e * (1 - doubt*doubt)
			}
		}
	}
}

// correct turns the departures' correlations into the populations', and reports
// whether the counts can tell those. Counting noise is a species' own, so it only
// dilutes a correlation, by √(signal·signal). Chance adds to each squared
// correlation its sampling variance (Bartlett 1935),
//
//	(1 − r²)²·(1 + φφ′)/((1 − φφ′)·pairs)
//
// and all are scaled down alike to take that away.
func (m *MAR) correct(correlations []float64, members []member) (told bool) {
	n := len(members)
	var squares, chance float64
	for i := range members {
		a := &members[i]
		for j := range i {
			b, r := &members[j], correlations[i*n+j]
			pairs := max(float64(m.together(a.place, b.place).Weight)/(a.slope*b.slope), 1)
			signal, memory := a.signal*b.signal, a.seen*b.seen
			chance += min(1, (1-r*r)*(1-r*r)*(1+memory)/((1-memory)*pairs*signal))
			r = bounded(r/math.Sqrt(signal), 1)
			squares += r * r
			correlations[i*n+j] = r
		}
	}
	var scale float64
	if squares > chance {
		scale = math.Sqrt(1 - chance/squares)
	}
	for i := range n {
		for j := range i {
			correlations[i*n+j] *= scale
			correlations[j*n+i] = correlations[i*n+j]
		}
	}
	most := m.settings.Params.MostError
	return n > 1 && chance <= most*most*float64(pairIndex(n, 0))
}

// solve fills in the fit from a share of the correlations and cross effects, and
// reports whether its noise has a covariance, which makes it stationary. With Φ
// the species' own persistences and E the cross effects as covariances,
//
//	Γ(1) = ΦΣ + E,  B = Φ + EΣ⁻¹,  Q = Σ − BΓ(1)′
//
// lag1 and factors are scratch.
func (f *FirstOrder) solve(correlations, effects []float64, share float64, lag1, factors []float64) bool {
	n := len(f.members)
	for i := range n {
		a := &f.members[i]
		for j := range n {
			b, at := &f.members[j], i*n+j
			scale := a.deviation * b.deviation
			f.Variance[at] = scale * a.signal
			if i != j {
				f.Variance[at] = scale * math.Sqrt(a.signal*b.signal) * share * correlations[at]
			}
			f.Coefficients[at] = scale * share * effects[at]
			lag1[at] = a.pooled*f.Variance[at] + f.Coefficients[at]
		}
	}
	if !linalg.Factor(factors, f.Variance, n) {
		return false
	}
	for i := range n {
		row := f.Coefficients[i*n:][:n]
		linalg.Solve(row, factors)
		row[i] += f.members[i].pooled
		for j := range i + 1 {
			q := f.Variance[i*n+j] - linalg.Dot(row, lag1[j*n:])
			f.Innovation[i*n+j], f.Innovation[j*n+i] = q, q
		}
	}
	return linalg.Factor(factors, f.Innovation, n)
}
