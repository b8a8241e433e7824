package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/internal/base/leastsq"
	"github.com/forecastd/forecastd/models"
	"github.com/forecastd/forecastd/models/mar"
	"github.com/forecastd/forecastd/models/statespace"
	"github.com/forecastd/forecastd/online"
)

// Recovery is the best estimate of how slowly a disturbance fades. The plain
// order-1 fit is seldom that: observation error and longer memory both lower its radius.
type Recovery struct {
	// Model is "mar" or "state_space", whichever has the lower AIC.
	Model          string          `json:"model"`
	SpectralRadius float64         `json:"spectral_radius"`
	Interval       online.Interval `json:"interval"`
	// Persistent says that the joint model beats one with no memory, at the 5% level.
	// If not, the radius is mostly chance.
	Persistent bool `json:"persistent"`
}

// recovery chooses between the joint model and the state-space fit, which may be nil.
func (s *study) recovery(fits []models.MAR, noisy *statespace.Model) *Recovery {
	if s.MAR == nil {
		return nil
	}
	x, joint := seriesOf(s.joint), fits[s.MAR.Order]
	// Yule-Walker damps slow cycles, so least squares is used where it is stationary.
	if fit, err := mar.LeastSquares(x, nil, s.MAR.Order, 0); err == nil && mar.Radius(fit.MAR) < 1 {
		joint = fit.MAR
	}
	residuals := mar.Residuals(joint, x)
	periods := completePeriods(residuals)
	n, count := float64(len(x)), float64(len(periods))
	coefficients := n * n * float64(s.MAR.Order)
	jointDeviance, ok := deviance(residuals, periods)
	memoryless, _ := deviance(x, periods)
	if !ok || count <= n*float64(s.MAR.Order+1)+1 {
		return nil
	}
	// The first factor is Bartlett's correction for few periods.
	gain := (1 - (n*float64(s.MAR.Order+1)+3)/(2*count)) * (memoryless - jointDeviance)
	r := &Recovery{Model: "mar", Persistent: distuv.ChiSquared{K: coefficients}.Survival(gain) < 1-confidence}
	r.SpectralRadius, r.Interval = jointRadius(joint, count)

	if noisy != nil {
		var noisyDeviance float64
		for _, t := range periods {
			noisyDeviance += noisy.Deviances[t]
		}
		radius, interval := noisyRadius(noisy, count)
		switch lead := jointDeviance + 2*coefficients - (noisyDeviance + 2*(n*n+n)); {
		case lead > 0:
			// Observation error only lowers the joint model's radius, so its lower end stands.
			interval.Lower = min(max(interval.Lower, r.Interval.Lower), radius)
			r.Model, r.SpectralRadius, r.Interval = "state_space", radius, interval
		case lead > -2*n-closeAIC:
			// Observation error is neither shown nor ruled out.
			r.Interval.Upper = max(r.Interval.Upper, interval.Upper)
		}
	}
	if !r.Persistent {
		r.Interval.Lower = 0
	}
	return finite(s, "recovery", r)
}

// closeAIC is the difference within which a model is still in the running, beyond
// the price of its observation variances.
const closeAIC = 4

// completePeriods returns those in which every series has a value.
func completePeriods(x [][]float64) (periods []int) {
	for t := range x[0] {
		if !slices.ContainsFunc(x, func(s []float64) bool { return math.IsNaN(s[t]) }) {
			periods = append(periods, t)
		}
	}
	return periods
}

// deviance returns −2 times the normal log likelihood of N periods' errors, at
// their own covariance S: N·(ln det S + n·(1 + ln 2π)).
func deviance(errors [][]float64, periods []int) (value float64, ok bool) {
	if len(periods) == 0 {
		return 0, false
	}
	data := mat.NewDense(len(periods), len(errors), nil)
	data.Apply(func(row, i int, _ float64) float64 { return errors[i][periods[row]] }, data)
	n, count := float64(len(errors)), float64(len(periods))
	lengths := leastsq.Normalize(data)
	factor, ok := leastsq.Factorize(leastsq.Gram(data), leastsq.MaxCondition)
	if !ok {
		return 0, false
	}
	logDet := factor.LogDet()
	for _, length := range lengths {
		logDet += math.Log(length * length / count)
	}
	return count * (logDet + n*(1+math.Log(2*math.Pi))), true
}
