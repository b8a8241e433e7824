package analysis

import (
	"maps"
	"math"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/models/structural"
	"github.com/forecastd/forecastd/online"
)

// Paths names the variables of the structural model.
type Paths struct {
	// Density is a species; Weather and Climate are covariates.
	Density, Weather string
	Climate          []string
	// DensityError is the variance of density's observation error. Nil takes it
	// from replicate traps, where the site has them.
	DensityError *float64
	WeatherError float64
	MaxLag       int
}

// Structural is the path model of climate, weather, density and growth.
type Structural struct {
	Density      string   `json:"density"`
	Weather      string   `json:"weather"`
	Climate      []string `json:"climate"`
	DensityError float64  `json:"density_error"`
	// DensityErrorFrom is "given", "traps" or "none".
	DensityErrorFrom string  `json:"density_error_from"`
	WeatherError     float64 `json:"weather_error"`
	*structural.Model
	// P speaks against the structure if it is small. It is the bypass test's, or 1
	// without one. FitP is that of the model's χ², which misleads where indices persist.
	P    float64 `json:"p"`
	FitP float64 `json:"chi_squared_p"`
}

func (s *study) structural(site *Site) *Structural {
	p := s.opt.Paths
	if p == nil {
		return nil
	}
	// The model takes its own difference of density, so it gets the series as they
	// are before any other.
	var variables []structural.Series
	for i, name := range slices.Concat([]string{p.Density, p.Weather}, p.Climate) {
		among := s.covariates
		if i == 0 {
			among = s.species
		}
		v, lack := s.usable(name, among)
		if v == nil {
			s.note("structural", "No structural model: %s.", lack)
			return nil
		}
		variables = append(variables, structural.Series{Name: name, Values: minus(v.values, v.baseline)})
	}
	fit := &Structural{Density: p.Density, Weather: p.Weather, Climate: p.Climate, WeatherError: p.WeatherError, DensityErrorFrom: "none"}
	if p.DensityError != nil {
		fit.DensityError, fit.DensityErrorFrom = *p.DensityError, "given"
	} else if variance, err := structural.ReplicateVariance(s.traps(site, p.Density)); err == nil {
		fit.DensityError, fit.DensityErrorFrom = variance, "traps"
	} else {
		s.note("structural", "Density is taken as exact, which overstates density dependence. Its observation error needs replicate traps or --density-error.")
	}
	data := structural.Data{Density: variables[0], Weather: variables[1], Indices: variables[2:]}
	data.Density.ErrorVariance = fit.DensityError
	data.Weather.ErrorVariance = p.WeatherError
	model, err := structural.Fit(data, structural.Options{MaxLag: p.MaxLag, Resamples: s.opt.Replicates, Seed: s.opt.Seed})
	if err != nil {
		s.note("structural", "No structural model: %v.", err)
		return nil
	}
	fit.Model, fit.FitP, fit.P = model, model.P, 1
	if model.Bypass != nil {
		fit.P = model.Bypass.P
	} else {
		s.note("structural", "Whether climate acts by some other way could not be tested: that needs more successive periods.")
	}
	return finite(s, "structural", fit)
}

// traps returns each trap's own transformed rates of a species.
func (s *study) traps(site *Site, species string) (traps [][]float64) {
	byTrap := map[string][]ingest.Record{}
	for _, r := range site.Records {
		byTrap[r.Trap] = append(byTrap[r.Trap], r)
	}
	for _, trap := range slices.Sorted(maps.Keys(byTrap)) {
		observations, _ := online.Observations(s.cfg, byTrap[trap]) // A part passes no limit that the whole did not.
		rates := slices.Repeat([]float64{math.NaN()}, s.length)
		for _, o := range observations {
			for _, c := range o.Catches {
				if c.Species == species {
					rates[o.Period-s.first] = s.opt.Power.Apply(c.Rate())
				}
			}
		}
		traps = append(traps, rates)
	}
	return traps
}
