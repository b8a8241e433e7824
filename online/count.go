package online

import (
	"math"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/linalg"
)

const (
	// dispersion is the variance of a count of one unit, beyond what its rate explains.
	dispersion = 0.75
	// maxSurprise bounds what one count can do to the logarithm of a rate.
	maxSurprise = 10
	// tiny bounds efforts and units, and their inverses, so that no product overflows.
	tiny = 1e-9
)

// count is a period's catch as evidence of the logarithm of its expected rate.
type count struct {
	// units is the catch and exposure the effort, both over
	// the smallest catch that the traps can tell from none.
	units, exposure, logExposure float64
}

func newCount(c ingest.Catch, unit float64) count {
	exposure := boundedEffort(c) / unit
	return count{units: c.Rate() * exposure, exposure: exposure, logExposure: linalg.Log(exposure)}
}

func boundedEffort(c ingest.Catch) float64 { return min(max(c.Effort, tiny), 1/tiny) }

// evidence is the Laplace approximation for a Poisson count whose log rate has
// a normal prior. With k the prior variance over the dispersion, μ the count
// expected at the center and n the count seen, the posterior mode is at
// ω = kμ·e^surprise where ω + ln ω = ln kμ + kn, and its information is
// ω/(1 + ω). So a large count is an exact reading of its logarithm, and a zero
// where little was expected says almost nothing.
func (c count) evidence(center, variance float64) (surprise, information float64) {
	k := variance / dispersion
	prior := center + c.logExposure + linalg.Log(k)
	z := prior + k*c.units
	omega, logOmega := wrightOmega(z)
	return min(max(logOmega-prior, -maxSurprise), maxSurprise), max(omega/(1+omega), 1e-6)
}

// wrightOmega solves ω + ln ω = z, by a step of Halley's method from a first
// guess. Both results are good to 1%, and far better for large counts.
func wrightOmega(z float64) (omega, logOmega float64) {
	switch {
	case z < -2:
		omega = math.Exp(z)
		omega /= 1 + omega
		logOmega = z - omega
		return omega, logOmega
	case z < 3:
		logOmega = -0.5671 + z*(0.6381+z*(-0.0737+z*0.0005))
		omega = linalg.Exp(logOmega)
	default:
		logOmega = linalg.Log(z)
		omega = z - logOmega*(1-1/z)
		logOmega = linalg.Log(omega)
	}
	step := (z - omega - logOmega) / (1 + omega)
	if z > 1e6 {
		return omega, logOmega // The guess is exact, and the step only rounding.
	}
	step /= 1 + step*omega/(2*(1+omega))
	return omega * (1 + step), logOmega + step
}
