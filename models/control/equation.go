package control

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/internal/base/leastsq"
)

const (
	// An equation needs leastRows periods, and rowsPerTerm for each coefficient.
	// The search extends it at most maxAdded times.
	leastRows   = 20
	rowsPerTerm = 5
	maxAdded    = 8
	// leastVaried is how often an input must be off its commonest value.
	leastVaried = 5
	// admission is the gain in twice the log likelihood, for each coefficient,
	// that admits a term: about two standard errors. It is lenient because a
	// term wrongly left out biases an effect, and one wrongly let in does not.
	admission = 4
)

// term is a variable some periods earlier.
type term struct{ variable, lag int }

// equation is a regression on terms, a constant and harmonics of the year.
type equation struct {
	terms     []term
	harmonics int
	// echo is the θ of noise.go.
	echo float64
	// coefficients are the terms', the constant, and then sines and cosines.
	coefficients []float64
	// spread holds vectors whose outer products sum to the covariance of the
	// terms' coefficients.
	spread    [][]float64
	residuals []float64 // by period, NaN where there is none
}

// size returns the number of coefficients.
func (e *equation) size() int { return len(e.terms) + 1 + 2*e.harmonics }

// carry returns the terms' part of the equation at index t of the paths.
func (e *equation) carry(paths [][]float64, t int) (sum float64) {
	for k, term := range e.terms {
		sum += e.coefficients[k] * paths[term.variable][t-term.lag]
	}
	return sum
}

// appendSeason appends the regressors that depend on the period alone.
func (m *Model) appendSeason(row []float64, e *equation, t int) []float64 {
	row = append(row, 1)
	first := cmplx.Rect(1, 2*math.Pi*float64(t)/m.perYear)
	wave := first // Harmonic h is the first to the power h.
	for range e.harmonics {
		row = append(row, imag(wave), real(wave))
		wave *= first
	}
	return row
}

// season returns the constant's and the harmonics' part of e at period t.
func (m *Model) season(e *equation, t int) float64 {
	return floats.Dot(m.appendSeason(nil, e, t), e.coefficients[len(e.terms):])
}

// explain finds a variable's equation. It starts from its own last value and the
// wanted inputs', and adds whatever helps most, up to eight times: a
// further lag, a harmonic, or one of the others.
func (m *Model) explain(target int, wanted, others []int) (*equation, error) {
	e := &equation{terms: []term{{target, 1}}}
	for _, at := range wanted {
		e.terms = append(e.terms, term{at, 1})
	}
	rows := m.rows(target, e)
	if need := max(leastRows, rowsPerTerm*e.size()); len(rows) < need {
		return nil, fmt.Errorf("that needs %d pairs of successive periods with all their values, and there are %d", need, len(rows))
	}
	for _, t := range e.terms {
		if n := m.varied(t, rows); n < leastVaried {
			return nil, fmt.Errorf("%q must be off its usual value in %d periods that are counted, as are the next, and it was in %d", m.variables[t.variable].name, leastVaried, n)
		}
	}
	if m.regress(target, e, rows) == nil {
		return nil, errors.New("the inputs moved in step with each other or with the counts, and need to vary apart")
	}
	m.fitEcho(target, e)
	for range maxAdded {
		next := m.improve(target, e, others, len(rows))
		if next == nil {
			break
		}
		e = next
		m.fitEcho(target, e)
	}
	m.regress(target, e, m.rows(target, e)).finish(e, m.origin+1)
	return e, nil
}

// improve returns the best of e's extensions, or nil. An extension may not lose
// more than a quarter of all the rows to gaps.
func (m *Model) improve(target int, e *equation, others []int, all int) (best *equation) {
	most := 0.0
	present := m.regress(target, e, m.rows(target, e))
	for _, next := range m.extensions(e, others) {
		rows := m.rows(target, next)
		added := next.terms[len(e.terms):]
		if 4*len(rows) < 3*all || len(rows) < rowsPerTerm*next.size() {
			continue
		}
		if len(added) > 0 && m.varied(added[0], rows) < leastVaried {
			continue
		}
		with, without := m.regress(target, next, rows), present
		if len(rows) < len(present.rows) {
			without = m.regress(target, e, rows)
		}
		if with == nil || without == nil {
			continue
		}
		penalty := admission * float64(next.size()-e.size())
		if len(added) > 0 && added[0].variable != target {
			// The best of many lags and variables is often good by chance.
			penalty += 2 * math.Log(float64(2*maxLag+len(others)))
		}
		if gain := with.gainOver(without) - penalty; gain > most {
			best, most = next, gain
		}
	}
	return best
}

// extensions returns the equations that have one more term than e, or more harmonics.
func (m *Model) extensions(e *equation, others []int) (all []*equation) {
	add := func(t term) {
		if !slices.Contains(e.terms, t) {
			all = append(all, &equation{terms: append(slices.Clip(e.terms), t), harmonics: e.harmonics, echo: e.echo})
		}
	}
	for _, t := range e.terms {
		if t.lag != 1 {
			continue
		}
		// A dose may take some periods to act, so lags need not be in a run.
		for lag := 2; lag <= maxLag; lag++ {
			add(term{t.variable, lag})
		}
	}
	for _, at := range others {
		add(term{at, 1})
	}
	// Less than a year of history shows a trend, not a season.
	if float64(m.origin) < m.perYear {
		return all
	}
	// A harmonic needs more than two periods to each of its cycles.
	for h := e.harmonics + 1; h <= maxHarmonics && float64(2*h) < m.perYear; h++ {
		all = append(all, &equation{terms: e.terms, harmonics: h, echo: e.echo})
	}
	return all
}

// rows returns the periods that have the target and all of e's terms.
func (m *Model) rows(target int, e *equation) (rows []int) {
	for t, y := range m.variables[target].values {
		missing := func(term term) bool {
			return t < term.lag || math.IsNaN(m.variables[term.variable].values[t-term.lag])
		}
		if !math.IsNaN(y) && !slices.ContainsFunc(e.terms, missing) {
			rows = append(rows, t)
		}
	}
	return rows
}

// varied counts the rows in which a term is off the value that most rows have.
// Where no value has a majority, it counts at least half of them.
func (m *Model) varied(term term, rows []int) (count int) {
	values := m.variables[term.variable].values
	usual, lead := 0.0, 0 // Boyer and Moore's vote
	for _, t := range rows {
		switch v := values[t-term.lag]; {
		case lead == 0:
			usual, lead = v, 1
		case v == usual:
			lead++
		default:
			lead--
		}
	}
	for _, t := range rows {
		if values[t-term.lag] != usual {
			count++
		}
	}
	return count
}

// regression is a least-squares fit, to columns scaled to length 1.
type regression struct {
	*leastsq.Regression
	rows   []int
	design *mat.Dense
	// scale holds the lengths that the columns had.
	scale                   []float64
	coefficients, residuals []float64
	// squares is the sum of the squared residuals.
	squares float64
}

// regress returns nil where the regressors repeat one another.
func (m *Model) regress(target int, e *equation, rows []int) *regression {
	design := mat.NewDense(len(rows), e.size(), nil)
	y := make([]float64, len(rows))
	for i, t := range rows {
		row := design.RawRowView(i)
		for k, term := range e.terms {
			row[k] = m.variables[term.variable].values[t-term.lag]
		}
		m.appendSeason(row[:len(e.terms)], e, t) // It fills the rest of the row.
		y[i] = m.variables[target].values[t]
	}
	m.variables[target].unecho(design, y, rows, e.echo)
	scale := leastsq.Normalize(design)
	solver, ok := leastsq.New(design)
	if !ok {
		return nil
	}
	r := &regression{Regression: solver, rows: rows, design: design, scale: scale}
	r.coefficients, r.residuals = solver.Fit(y)
	// The floor stops the search from chasing rounding errors in an exact fit.
	r.squares = floats.Dot(r.residuals, r.residuals) + 1e-12*floats.Dot(y, y)
	return r
}

// gainOver returns what r adds to twice the log likelihood of a smaller fit to the
// same n rows: n ln(smaller's squares / r's squares).
func (r *regression) gainOver(smaller *regression) float64 {
	return float64(len(r.rows)) * math.Log(smaller.squares/r.squares)
}

// finish fills in e. The covariance is MacKinnon and White's HC3, because counts
// are noisier in some seasons than in others, and sprays are seasonal too. Over
// the rows x, with residual a, pull p = (X'X)⁻¹x and leverage h = x'p, it is
//
//	Σ (a/(1 − h))² pp'.
func (r *regression) finish(e *equation, periods int) {
	e.coefficients = floats.DivTo(make([]float64, e.size()), r.coefficients, r.scale)
	e.residuals = slices.Repeat([]float64{math.NaN()}, periods)
	n := len(e.terms)
	covariance := mat.NewSymDense(n, nil)
	design, solver := r.design, r.Regression
	if e.echo > echoStep/2 {
		var wider mat.Dense
		column := r.echoColumn(e.echo)
		leastsq.Normalize(column)
		wider.Augment(r.design, column)
		if withEcho, ok := leastsq.New(&wider); ok {
			design, solver = &wider, withEcho
		}
	}
	for i, t := range r.rows {
		e.residuals[t] = r.residuals[i]
		row := design.RawRowView(i)
		pull := solver.Solve(row)
		// A row that alone decides a coefficient has a leverage of one.
		leverage := min(floats.Dot(pull, row), 0.99)
		unseen := e.residuals[t] / (1 - leverage)
		covariance.SymRankOne(covariance, unseen*unseen, mat.NewVecDense(n, pull[:n]))
	}
	var (
		eigen mat.EigenSym
		axes  mat.Dense
	)
	if !eigen.Factorize(covariance, true) {
		return
	}
	eigen.VectorsTo(&axes)
	for k, variance := range eigen.Values(nil) {
		axis := mat.Col(nil, k, &axes)
		floats.Scale(math.Sqrt(max(0, variance)), axis)
		floats.Div(axis, r.scale[:n])
		e.spread = append(e.spread, axis)
	}
}
