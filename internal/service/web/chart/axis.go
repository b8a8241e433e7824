package chart

import (
	"math"
	"strconv"
	"time"
)

// Scale is a vertical axis that starts at zero.
type Scale struct {
	top   float64
	log   bool
	ticks []float64
}

// Quarters returns a scale from 0 with a tick at each quarter, which reaches the given value.
func Quarters(highest float64) Scale {
	s := Scale{top: math.Ceil(4*min(highest, 2)) / 4}
	for quarter := 0.0; quarter <= 4*s.top; quarter++ {
		s.ticks = append(s.ticks, quarter/4)
	}
	return s
}

// Rates returns a scale of ln(1 + rate), on which the models work, that
// reaches a little above the given rate.
func Rates(highest float64) Scale {
	if highest < 1e-6 {
		highest = 1
	}
	s := Scale{top: math.Expm1(1.06 * math.Log1p(highest)), log: true, ticks: []float64{0}}
	// Round numbers are tried roundest first, and kept where they are at least
	// this share of the axis from every other.
	const leastGap = 0.13
	for _, digit := range []float64{1, 3, 5, 2} {
		for power := math.Floor(math.Log10(s.top)); power >= -7; power-- {
			tick := digit * math.Pow(10, power)
			fits := tick <= s.top && (tick >= 1 || s.top < 5)
			for _, kept := range s.ticks {
				fits = fits && math.Abs(s.share(tick)-s.share(kept)) >= leastGap
			}
			if fits {
				s.ticks = append(s.ticks, tick)
			}
		}
	}
	return s
}

// share returns how far up the axis a value is, from 0 to 1.
func (s Scale) share(value float64) float64 {
	value = max(0, min(value, s.top))
	if s.log {
		return math.Log1p(value) / math.Log1p(s.top)
	}
	return value / s.top
}

func tickLabel(value float64) string {
	switch {
	case value >= 1e6 && value < 1e9:
		return tickLabel(value/1e6) + "M"
	case value >= 1e3 && value < 1e6:
		return tickLabel(value/1e3) + "k"
	default:
		return strconv.FormatFloat(value, 'g', 3, 64)
	}
}

type dayTick struct {
	day   time.Time
	label string
}

// dayTicks returns few enough round dates to fit a phone.
func dayTicks(from, to time.Time) []dayTick {
	const most = 7
	days := float64(to.Unix()-from.Unix()) / (24 * 60 * 60)
	var ticks []dayTick
	if days < 75 {
		every := int(days/5) + 1
		for day := from; !day.After(to); day = day.AddDate(0, 0, every) {
			ticks = append(ticks, dayTick{day, day.Format("2 Jan")})
		}
		return ticks
	}
	// Ticks fall every so many months: the fewest that give no more than most.
	var every int
	for _, every = range []int{1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000} {
		if days/30.44 <= float64(most*every) {
			break
		}
	}
	for month := from.Year() * 12 / every * every; ; month += every {
		switch day := time.Date(0, time.Month(month+1), 1, 0, 0, 0, 0, time.UTC); {
		case day.After(to):
			return ticks
		case day.Before(from):
		case day.Month() == time.January:
			ticks = append(ticks, dayTick{day, day.Format("2006")})
		default:
			ticks = append(ticks, dayTick{day, day.Format("Jan")})
		}
	}
}
