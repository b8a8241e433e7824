package filter

import (
	"math"

	"github.com/forecastd/forecastd/internal/model/fastmath"
	"github.com/forecastd/forecastd/internal/model/params"
)

// Count is a period's catch as evidence of the logarithm of its expected rate.
type Count struct {
	// Units is the catch and Exposure the effort, both over the smallest catch
	// that the traps can tell from none.
	Units, Exposure float64

	logExposure float64
	params      *params.Count
}

// NewCount returns the count of a rate seen with a positive exposure.
func NewCount(p *params.Count, rate, exposure float64) Count {
	return Count{Units: rate * exposure, Exposure: exposure, logExposure: fastmath.Log(exposure), params: p}
}

// leastInformation keeps what divides by an information finite.
const leastInformation = 1e-6

// Evidence is the Laplace approximation for a Poisson count whose log rate has a
// normal prior. With k the prior variance over the dispersion, μ the count
// expected at the center and n the count seen, the posterior mode solves
//
//	ω + ln ω = ln kμ + kn,  ω = kμ·e^surprise
//
// and its information is ω/(1 + ω). So a large count is an exact reading of its
// logarithm, and a zero where little was expected says almost nothing.
func (c Count) Evidence(center, variance float64) (surprise, information float64) {
	k := variance / c.params.Dispersion
	logExpected := center + c.logExposure + fastmath.Log(k) // ln kμ
	omega, logOmega := wrightOmega(logExpected + k*c.Units)
	bound := c.params.MaxSurprise
	return min(max(logOmega-logExpected, -bound), bound), max(omega/(1+omega), leastInformation)
}

// Weighing is [Count.Evidence] that also writes to dst the logarithm of the
// count's likelihood, but for terms in the count alone. By the same approximation,
// with y the logarithm of the count expected at the mode, it is
//
//	(n·y − e^y)/dispersion − surprise²/(2·variance) + ln(1 − information)/2
func (c Count) Weighing(dst *float64) Evidence {
	return func(center, variance float64) (surprise, information float64) {
		surprise, information = c.Evidence(center, variance)
		mode := math.Exp(center + surprise + c.logExposure)
		// Relative to a mode at the count itself, so that large terms need not cancel.
		poisson := c.Units - mode
		if c.Units > 0 {
			poisson += c.Units * math.Log(mode/c.Units)
		}
		sharpening := 1 + variance*mode/c.params.Dispersion // 1/(1 − information)
		*dst = poisson/c.params.Dispersion - surprise*surprise/(2*variance) - math.Log(sharpening)/2
		return surprise, information
	}
}

// wrightOmega solves ω + ln ω = z (Corless and Jeffrey 2002, "The Wright ω
// function"), by a step of Halley's method from a first guess. Both results are
// good to 1%, and far better for large counts.
func wrightOmega(z float64) (omega, logOmega float64) {
	switch {
	case z < -2: // ω = e^z·e^−ω, and ω is small.
		omega = math.Exp(z)
		omega /= 1 + omega
		return omega, z - omega
	case z < 3: // A cubic about z = 0, where ω is 0.5671.
		logOmega = -0.5671 + z*(0.6381+z*(-0.0737+z*0.0005))
		omega = fastmath.Exp(logOmega)
	default: // The asymptotic series.
		omega = z - fastmath.Log(z)*(1-1/z)
		logOmega = fastmath.Log(omega)
	}
	if z > 1e6 {
		return omega, logOmega // The guess is exact, and a step would be only rounding.
	}
	step := (z - omega - logOmega) / (1 + omega)
	step /= 1 + step*omega/(2*(1+omega))
	return omega * (1 + step), logOmega + step
}
