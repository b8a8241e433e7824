package structural

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// table lays the series out as the model's variables. A row holds the indices,
// weather and density at lag 0, the same at each further lag, and then growth.
type table struct {
	series []Series
	lags   int
	rows   [][]float64
}

func (d Data) series() []Series { return append(slices.Clone(d.Indices), d.Weather, d.Density) }

func (d Data) table(lags int) *table {
	t := &table{series: d.series(), lags: lags}
	density := d.Density.Values
	for period := lags; period+1 < len(density); period++ {
		row := make([]float64, 0, t.growth()+1)
		for lag := range lags + 1 {
			for _, s := range t.series {
				row = append(row, s.Values[period-lag])
			}
		}
		row = append(row, density[period+1]-density[period])
		if sum := floats.Sum(row); !math.IsNaN(sum) && !math.IsInf(sum, 0) {
			t.rows = append(t.rows, row)
		}
	}
	return t
}

// indices is their number. The next three give a variable's column.
func (t *table) indices() int        { return len(t.series) - 2 }
func (t *table) weather(lag int) int { return lag*len(t.series) + t.indices() }
func (t *table) density(lag int) int { return t.weather(lag) + 1 }
func (t *table) growth() int         { return (t.lags + 1) * len(t.series) }

// variable returns a column's name and lag.
func (t *table) variable(column int) (name string, lag int) {
	if column == t.growth() {
		return "growth", 0
	}
	return t.series[column%len(t.series)].Name, column / len(t.series)
}

// fit fits the model in which growth depends on lags 0 to d.
func (t *table) fit(rows [][]float64, d int) (*pathModel, error) {
	size := t.growth() + 1
	if need := 3 * size; len(rows) < need {
		return nil, fmt.Errorf("the structural model needs %d periods that have every variable and the next period's density, and there are %d", need, len(rows))
	}
	sample := covariance(rows)
	for column := range size {
		if sd := math.Sqrt(sample.At(column, column)); !(sd > 1e-9*math.Abs(rows[0][column])) || math.IsInf(sd, 0) {
			name, _ := t.variable(column)
			return nil, fmt.Errorf("the structural model needs %q to vary", name)
		}
	}
	m := newPathModel(sample, t.observationErrors(), t.parameters(d))

	return m, m.fit()
}

// covariance returns that of the rows' columns. Maximum likelihood divides by n, not n − 1.
func covariance(rows [][]float64) *mat.SymDense {
	var sample mat.SymDense
	stat.CovarianceMatrix(&sample, mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...)), nil)
	sample.ScaleSym(float64(len(rows)-1)/float64(len(rows)), &sample)
	return &sample
}

// observationErrors returns their covariance. Growth is a difference of two
// densities, so it has the errors of both, and shares one with density.
func (t *table) observationErrors() *mat.SymDense {
	growth, v := t.growth(), t.series[t.density(0)].ErrorVariance
	errs := mat.NewSymDense(growth+1, nil)
	for column := range growth {
		errs.SetSym(column, column, t.series[column%len(t.series)].ErrorVariance)
	}
	errs.SetSym(growth, growth, 2*v)
	errs.SetSym(growth, t.density(0), -v)
	return errs
}

// parameters lists what is free when growth depends on lags 0 to d.
func (t *table) parameters(d int) []parameter {
	var free []parameter
	for index := range t.indices() {
		free = append(free, parameter{path: true, to: t.weather(0), from: index})
	}
	free = append(free, parameter{path: true, to: t.density(0), from: t.weather(0)})
	for lag := range d + 1 {
		free = append(free,
			parameter{path: true, to: t.growth(), from: t.density(lag)},
			parameter{path: true, to: t.growth(), from: t.weather(lag)})
	}
	for i := range t.growth() + 1 {
		for j := range i + 1 {
			isIndex := i < t.indices()
			isEarlier := i > t.density(0) && i < t.growth()
			if i == j || isIndex || isEarlier {
				free = append(free, parameter{to: i, from: j})
			}
		}
	}
	return free
}

// describe reads the paths and effects off a model fitted with all of t's lags.
func (t *table) describe(fitted *pathModel) *Model {
	weather, density, growth := t.weather(0), t.density(0), t.growth()
	m := &Model{Noise: Noise{
		Weather: Estimate{Value: fitted.noise(weather)},
		Density: Estimate{Value: fitted.noise(density)},
		Growth:  Estimate{Value: fitted.noise(growth)},
	}}
	for _, p := range fitted.free {
		if p.path {
			from, lag := t.variable(p.from)
			to, _ := t.variable(p.to)
			m.Paths = append(m.Paths, Path{
				From: from, To: to, Lag: lag,
				Estimate: Estimate{Value: fitted.path(p.to, p.from)}, Standardized: fitted.standardized(p.to, p.from),
			})
		}
	}
	add := func(to, from int, direct, indirect float64) {
		e := Effect{Direct: Estimate{Value: direct}, Indirect: Estimate{Value: indirect}, Total: Estimate{Value: direct + indirect}}
		e.From, e.Lag = t.variable(from)
		e.To, _ = t.variable(to)
		m.Effects = append(m.Effects, e)
	}
	gamma := fitted.path(density, weather)
	for lag := range t.lags + 1 {
		beta, omega := fitted.path(growth, t.density(lag)), fitted.path(growth, t.weather(lag))
		add(growth, t.density(lag), beta, 0)
		add(growth, t.weather(lag), omega, gamma*beta)
		for index := range t.indices() {
			add(growth, lag*len(t.series)+index, 0, fitted.path(weather, index)*(omega+gamma*beta))
		}
	}
	for index := range t.indices() {
		add(density, index, 0, fitted.path(weather, index)*gamma)
	}
	return m
}
