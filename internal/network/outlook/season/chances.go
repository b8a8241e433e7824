package season

import "math"

// Chances is the distribution of an event's day: element i is its chance of
// falling on day i. They sum to 1, or are all 0 for an event that cannot happen.
type Chances []float64

// NewChances returns chances that are all 0. They reach a month past the year's
// end, as its last period may.
func NewChances() Chances { return make(Chances, yearDays+31) }

// Student returns the chances of Student's t distribution, cut off at the year's ends.
func Student(center, scale, freedom float64) Chances {
	c := NewChances()
	center = min(max(center, 0), yearDays)
	// Below this a day's middle no longer stands for the day.
	scale = max(scale, 0.05)
	for day := range c {
		z := (float64(day) + 0.5 - center) / scale
		c[day] = math.Exp(-(freedom + 1) / 2 * math.Log(1+z*z/freedom))
	}
	return c.Normalized()
}

// Spread adds a chance, shared evenly among the days from first up to end.
func (c Chances) Spread(chance float64, first, end int) {
	for day := max(first, 0); day < min(end, len(c)); day++ {
		c[day] += chance / float64(end-first)
	}
}

// Normalized scales the chances to a sum of 1, unless all are 0.
func (c Chances) Normalized() Chances {
	if sum := c.before(math.Inf(1)); sum > 0 {
		for day := range c {
			c[day] /= sum
		}
	}
	return c
}

// From returns the chances given that the event is not before a day.
func (c Chances) From(day float64) Chances {
	clear(c[:min(max(int(day), 0), len(c)-1)])
	return c.Normalized()
}

// before returns the chance of the days that end by the given one.
func (c Chances) before(day float64) (sum float64) {
	for _, chance := range c[:int(min(max(day, 0), float64(len(c))))] {
		sum += chance
	}
	return sum
}

// mix replaces a share of the chances by others.
func (c Chances) mix(share float64, others Chances) {
	for day := range c {
		c[day] += share * (others[day] - c[day])
	}
	c.Normalized()
}

// Average replaces the chances by those whose every quantile lies midway between
// theirs and the others'.
func (c Chances) Average(others Chances) {
	const steps = 200
	var days [steps]int
	for i := range days {
		p := (float64(i) + 0.5) / steps
		days[i] = (c.Quantile(p) + others.Quantile(p) + i%2) / 2 // Half of them round up.
	}
	clear(c)
	for _, day := range days {
		c[day] += 1.0 / steps
	}
}

// notBefore replaces the chances by those whose every quantile is the later of
// theirs and the others'.
func (c Chances) notBefore(others Chances) {
	var own, theirs, both float64 // the chances by the end of a day
	for day := range c {
		own += c[day]
		theirs += others[day]
		c[day] = min(own, theirs) - both
		both = min(own, theirs)
	}
}

// Quantile returns the first day by whose end the event has the chance p.
func (c Chances) Quantile(p float64) int {
	sum := 0.0
	for day, chance := range c {
		sum += chance
		if sum >= p {
			return day
		}
	}
	return len(c) - 1
}
