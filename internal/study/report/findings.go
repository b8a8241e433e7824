package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/forecastd/forecastd/internal/base/plain"
)

// findings puts the main results into sentences.
func (s *site) findings() (sentences []string) {
	if m := s.MAR; m != nil {
		explained := m.Orders[m.Order].Explained
		shares := plain.Share(slices.Min(explained))
		if most := plain.Share(slices.Max(explained)); most != shares {
			shares += " to " + most
		}
		sentences = append(sentences, fmt.Sprintf("A model of order %d explains %s of the variance of those series one period ahead.", m.Order, shares))
	}
	if s.Recovery != nil {
		sentences = append(sentences, s.recovery())
	}
	if s.Coherence != nil && s.Coherence.P > 0 {
		sentences = append(sentences, s.togetherness())
	}
	return sentences
}

// recovery words how long a disturbance takes to halve.
func (s *site) recovery() string {
	r := s.Recovery
	if !r.Persistent {
		return "The counts persist no more than chance could explain: either disturbances are brief, or the counts are too few or too noisy to show them."
	}
	estimate := "halves in about " + s.halfLife(r.SpectralRadius)
	switch {
	case r.SpectralRadius >= 1:
		estimate = "shows no sign of fading"
	case r.SpectralRadius <= 0.5:
		estimate = "halves within a period"
	}
	return fmt.Sprintf("A disturbance %s (95%% interval: %s to %s), by %s.", estimate, s.halfLife(r.Interval.Lower), s.halfLife(r.Interval.Upper), s.recoveryModel())
}

func (s *site) recoveryModel() string {
	if s.Recovery.Model == "state_space" {
		return "the state-space fit, which allows for observation error"
	}
	return fmt.Sprintf("the model of order %d", s.MAR.Order)
}

// halfLife words ln ½ / ln radius.
func (s *site) halfLife(radius float64) string {
	switch {
	case radius >= 1:
		return "never"
	case radius <= 0.5:
		return "under a period"
	}
	return s.length(math.Log(0.5)/math.Log(radius)) + " " + s.unit()
}

func (s *site) togetherness() string {
	c := s.Coherence
	verdict := "move together no more than chance and their seasons could explain"
	if c.Significant() {
		verdict = "move together more than unrelated ones with the same seasons would"
	}
	return fmt.Sprintf("The species %s (r = %s, against %s by chance; p %s).", verdict, plain.Fixed(c.R), plain.Fixed(c.Chance), drawnP(c.P))
}

// drawnP words a p-value from 99 draws, which cannot be less than 0.01.
func drawnP(p float64) string {
	if p <= 0.01 {
		return "≤0.01"
	}
	return plain.Fixed(p)
}
