package analysis

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/models/arma"
	"github.com/forecastd/forecastd/models/series"
)

// Univariate is what one species' own history shows.
type Univariate struct {
	Species string `json:"species"`
	// Periods is the number of values of the prepared series.
	Periods int `json:"periods"`
	// Mean is that of the transformed rates, and Variance that of the prepared series.
	Mean     float64 `json:"mean"`
	Variance float64 `json:"variance,omitzero"`
	// SeasonShare is the share of variance that a seasonal mean explains in years
	// left out of it.
	SeasonShare   *float64 `json:"season_share,omitempty"`
	SeasonRemoved bool     `json:"season_removed"`
	// Trend is the slope removed, by year.
	Trend float64 `json:"trend,omitzero"`
	// NeedsSeason and NeedsDifference say what the prepared series still calls for.
	NeedsSeason     bool  `json:"needs_season"`
	NeedsDifference bool  `json:"needs_difference"`
	Lags            []Lag `json:"lags,omitempty"`

	YuleWalker   *Fit  `json:"yule_walker,omitempty"`
	LeastSquares *Fit  `json:"least_squares,omitempty"`
	ARMA         *ARMA `json:"arma,omitempty"`
	// Preferred is "ar" or "arma".
	Preferred string   `json:"preferred,omitempty"`
	Notes     []string `json:"notes,omitempty"`

	// Values are the transformed rates, and Line and Season the trend and the
	// seasonal mean taken from them, by period of [Result.Times].
	Values, Line, Season []float64 `json:"-"`
}

// Lag is one row of a correlogram.
type Lag struct {
	Lag             int     `json:"lag"`
	Pairs           int     `json:"pairs"`
	Autocorrelation float64 `json:"autocorrelation"`
	// Order is nil once the autocovariances stop being positive definite.
	*Order
}

// Order describes the Yule-Walker autoregression that ends at a lag.
type Order struct {
	Partial float64 `json:"partial"`
	// Z is the partial autocorrelation times the root of the number of pairs,
	// which is standard normal past the true order, and P its two-sided p-value.
	Z             float64 `json:"z"`
	P             float64 `json:"p"`
	ErrorVariance float64 `json:"error_variance"`
	// BIC is that of the least-squares fit, for the orders that could be chosen.
	BIC *float64 `json:"bic,omitempty"`
}

// maxOrder is the highest order that is chosen.
const maxOrder = 12

func (u *Univariate) note(format string, args ...any) {
	u.Notes = append(u.Notes, fmt.Sprintf(format, args...))
}

func (s *study) univariate(v *variable) *Univariate {
	u := &Univariate{
		Species:       v.name,
		Periods:       series.Count(v.x),
		Values:        v.values,
		Line:          v.line[:s.length],
		Season:        minus(v.baseline[:s.length], v.line),
		SeasonShare:   v.seasonShare,
		SeasonRemoved: v.seasonRemoved,
		Trend:         v.slope * s.calendar.PerYear(),
	}
	_, u.Mean = series.Center(v.values)
	if v.lack != "" {
		u.SeasonShare = nil
		u.note("The series %s.", v.lack)
		return u
	}
	c := s.correlogram(u, v)
	s.advise(u)
	s.fitUnivariate(u, v, c)
	if finite(s, "univariate", u) == nil {
		return &Univariate{Species: v.name, Periods: u.Periods}
	}
	return u
}

// correlogram fills in u.Lags, and returns the autocovariances behind them. It
// reaches past a year where the series is long enough, to show a season.
func (s *study) correlogram(u *Univariate, v *variable) []float64 {
	n := u.Periods
	pastYear := max(24, min(int(s.calendar.PerYear())+4, 60))
	// Box and Jenkins stop at a quarter of the series; a short one may go to half.
	reliable := max(n/4, min(10, n/2))
	lags := min(pastYear, reliable)
	lags = max(lags, s.cfg.Model.Order)
	lags = min(lags, n-1)
	c, pairs := series.Covariances(v.x, v.x, lags)
	for lag, count := range pairs {
		// Across a winter's gap only a few pairs remain, and they mislead.
		if count < min(leastPairs, n-lag) || lag > max(1, s.cfg.Model.Order) && count < n/8 {
			c = c[:lag]
			break
		}
	}
	u.Variance = c[0]
	fits := arma.Durbin(c)
	for lag := 1; lag < len(c); lag++ {
		row := Lag{Lag: lag, Pairs: pairs[lag], Autocorrelation: max(-1, min(1, c[lag]/c[0]))}
		if lag < len(fits) {
			m := fits[lag]
			z := m.Phi[lag-1] * math.Sqrt(float64(pairs[lag]))
			row.Order = &Order{Partial: m.Phi[lag-1], Z: z, P: twoSided(z), ErrorVariance: m.Variance}
		}
		u.Lags = append(u.Lags, row)
	}
	if len(fits) < len(c) && len(fits) <= maxOrder {
		u.note("The autocovariances stop being positive definite at lag %d, as gaps can make them, so the partial autocorrelations end there.", len(fits))
	}
	return c
}

// twoSided returns the chance that a standard normal is further from zero than z.
func twoSided(z float64) float64 { return 2 * distuv.UnitNormal.Survival(math.Abs(z)) }

// advise notes where a seasonal mean or a difference is called for.
func (s *study) advise(u *Univariate) {
	switch {
	case u.SeasonShare == nil && s.opt.Season == "mean":
		u.note("No seasonal mean was removed: that needs two or more periods a year, from two years.")
	case u.SeasonShare != nil && *u.SeasonShare >= seasonal && s.opt.Season == "none":
		u.NeedsSeason = true
		u.note("A seasonal mean is called for: it explains %s of the variance. Try --season mean.", plain.Share(*u.SeasonShare))
	}
	var r []float64
	for _, lag := range u.Lags {
		r = append(r, lag.Autocorrelation)
	}
	u.NeedsDifference = s.opt.Difference < 2 && persists(r, u.Periods)
	if u.NeedsDifference {
		u.note("The correlogram does not die away, so differencing may be called for. Try --difference %d, or --detrend.", s.opt.Difference+1)
	}
}

// persists reports whether the autocorrelations r, from lag 1, of n values fail
// to die away: they stay high over lags 6 to 10, or the first is so near one
// that Dickey and Fuller's test on n(r₁ − 1), at 5%, allows a random walk.
func persists(r []float64, n int) bool {
	if len(r) >= 10 && stat.Mean(r[5:10], nil) > 0.35 && r[0] > 0.5 {
		return true
	}
	return len(r) > 0 && r[0] > 0.75 && float64(n)*(r[0]-1) > -14
}
