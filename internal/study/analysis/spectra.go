package analysis

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/models"
	"github.com/forecastd/forecastd/models/mar"
	"github.com/forecastd/forecastd/models/series"
)

// Spectra holds densities whose area from 0 to ½ is the variance.
type Spectra struct {
	// Frequencies are in cycles a period.
	Frequencies []float64         `json:"frequencies"`
	Species     []SpeciesSpectrum `json:"species"`
	Pairs       []CrossSpectrum   `json:"pairs,omitempty"`
}

// SpeciesSpectrum sets a species' sample spectrum beside those of its models.
type SpeciesSpectrum struct {
	Species string    `json:"species"`
	Sample  *Spectrum `json:"sample"`
	AR      *Spectrum `json:"ar,omitempty"`
	ARMA    *Spectrum `json:"arma,omitempty"`
	MAR     *Spectrum `json:"mar,omitempty"`
}

// Spectrum is a density at each frequency, with the lengths of the cycles at its
// highest peaks, in periods.
type Spectrum struct {
	Density []float64 `json:"density"`
	Peaks   []float64 `json:"peaks"`
}

// CrossSpectrum is the MAR model's account of two species. The quadrature
// spectrum is negative where the second leads.
type CrossSpectrum struct {
	Species          [2]string `json:"species"`
	Cospectrum       []float64 `json:"cospectrum"`
	Quadrature       []float64 `json:"quadrature"`
	SquaredCoherence []float64 `json:"squared_coherence"`
	// SampleCoherence is the squared coherence of the sample spectra.
	SampleCoherence []float64 `json:"sample_squared_coherence"`
}

// Peaks are sought on a fine grid, of which every fifth frequency is kept.
const (
	fineGrid = 1001
	thinning = 5
	// mostPeaks is the number of peaks listed.
	mostPeaks = 3
)

func (s *study) spectra(fits []models.MAR) *Spectra {
	grid := floats.Span(make([]float64, fineGrid), 0, 0.5)
	all := &Spectra{Frequencies: thin(grid)}
	var matrices []*mat.CDense
	if s.MAR != nil {
		matrices = spectralMatrices(fits[s.MAR.Order], grid)
	}
	for i, v := range s.species {
		u := s.Univariate[i]
		if u.Lags == nil {
			continue
		}
		sample := series.Spectrum(v.x, v.x, window(u.Periods), grid)
		one := SpeciesSpectrum{Species: v.name, Sample: spectrum(func(f int) float64 { return max(0, real(sample[f])) })}
		ofFit := func(fit *Fit) *Spectrum {
			if fit == nil || !fit.Stationary {
				return nil
			}
			return spectrum(func(f int) float64 { return fit.model.Spectrum(grid[f]) })
		}
		one.AR = ofFit(u.AR())
		if u.ARMA != nil {
			one.ARMA = ofFit(u.ARMA.LeastSquares)
		}
		if j := slices.Index(s.joint, v); j >= 0 && matrices != nil {
			one.MAR = spectrum(func(f int) float64 { return real(matrices[f].At(j, j)) })
		}
		all.Species = append(all.Species, one)
	}
	if all.Species == nil {
		return nil
	}
	if matrices != nil {
		for i := range s.joint {
			for j := i + 1; j < len(s.joint); j++ {
				all.Pairs = append(all.Pairs, s.crossSpectrum(i, j, matrices, all.Frequencies))
			}
		}
	}
	return finite(s, "spectra", all)
}

// window returns the longest lag of the sample spectrum of n values.
func window(n int) int { return min(n/2, int(3*math.Sqrt(float64(n)))) }

// spectralMatrices returns m's at each frequency, or nil if m has a unit root.
func spectralMatrices(m models.MAR, grid []float64) []*mat.CDense {
	matrices := make([]*mat.CDense, len(grid))
	for i, f := range grid {
		matrix, ok := mar.Spectrum(m, f)
		if !ok {
			return nil
		}
		matrices[i] = matrix
	}
	return matrices
}

// spectrum takes a density at each index of the fine grid, and finds its peaks.
func spectrum(at func(index int) float64) *Spectrum {
	density := make([]float64, fineGrid)
	for i := range density {
		density[i] = at(i)
	}
	s := &Spectrum{Density: thin(density), Peaks: []float64{}}
	for _, f := range series.Peaks(density) {
		if len(s.Peaks) < mostPeaks {
			s.Peaks = append(s.Peaks, 1/f)
		}
	}
	return s
}

func (s *study) crossSpectrum(i, j int, matrices []*mat.CDense, frequencies []float64) CrossSpectrum {
	c := CrossSpectrum{Species: [2]string{s.Species[i], s.Species[j]}}
	squared := func(cross, first, second complex128) float64 {
		if real(first) <= 0 || real(second) <= 0 {
			return 0
		}
		return short(min(1, cmplx.Abs(cross)/real(first)*cmplx.Abs(cross)/real(second)))
	}
	x, y := s.joint[i].x, s.joint[j].x
	// A ratio of spectra needs more smoothing than they do.
	lags := max(2, window(s.MAR.Periods)/3)
	xy := series.Spectrum(x, y, lags, frequencies)
	xx := series.Spectrum(x, x, lags, frequencies)
	yy := series.Spectrum(y, y, lags, frequencies)
	for f := range frequencies {
		m := matrices[f*thinning]
		c.Cospectrum = append(c.Cospectrum, short(real(m.At(i, j))))
		c.Quadrature = append(c.Quadrature, short(imag(m.At(i, j))))
		c.SquaredCoherence = append(c.SquaredCoherence, squared(m.At(i, j), m.At(i, i), m.At(j, j)))
		c.SampleCoherence = append(c.SampleCoherence, squared(xy[f], xx[f], yy[f]))
	}
	return c
}

// thin returns what is published of some values on the fine grid.
func thin(fine []float64) (kept []float64) {
	for i := 0; i < len(fine); i += thinning {
		kept = append(kept, short(fine[i]))
	}
	return kept
}

// short rounds to six digits, which halves the JSON of a site with many pairs.
func short(v float64) float64 { return plain.Round(v, 6) }
