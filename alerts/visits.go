package alerts

import (
	"math"
	"slices"

	"github.com/forecastd/forecastd/internal/base/wire"
)

const (
	// seasonYears is the number of past years that say when a site reports.
	seasonYears = 4
	// maxSpells bounds the state of a site that keeps stopping and starting.
	maxSpells = 64
	// minVisits is the number of counted periods that make a habit.
	minVisits = 3
)

// A spell is a run of periods through which a site kept reporting.
type spell struct{ first, last int }

// visits is when a site has been counted: its rhythm and its season.
type visits struct {
	// origin is the latest counted period, and counted their number.
	origin, counted int
	// gaps holds the latest distances between counted periods, and interval the
	// usual one.
	gaps     [8]int32
	interval int
	// spells is oldest first, and complete from the period since.
	spells []spell
	since  int
}

func (v *visits) observe(r *Rules, period int) {
	if v.counted == 0 {
		*v = visits{origin: period, counted: 1, interval: 1, spells: []spell{{period, period}}, since: period}
		return
	}
	gap := period - v.origin
	v.gaps[(v.counted-1)%len(v.gaps)] = int32(gap)
	v.interval = v.usualGap()
	v.origin = period
	v.counted++

	// Half a year is a season's end, however rarely the site is visited.
	perYear := r.calendar.PerYear()
	if gap <= min(3*v.interval, int(perYear/2)) {
		v.spells[len(v.spells)-1].last = period
		return
	}
	v.spells = append(v.spells, spell{period, period})
	oldest := period - int((seasonYears+1)*perYear)
	for len(v.spells) > maxSpells || v.spells[0].last < oldest {
		v.since = v.spells[0].last + 1
		v.spells = v.spells[1:]
	}
}

// usualGap returns the upper quartile of the latest gaps, which allows for uneven
// rounds and ignores a winter.
func (v *visits) usualGap() int {
	gaps := v.gaps // An array, so this is a copy.
	known := gaps[:min(v.counted, len(gaps))]
	slices.Sort(known)
	return int(known[(len(known)-1)*3/4])
}

// longestGap is the most periods between two counts that an alert outlasts. Two
// counts that lie decades apart do not make an alert last for a century.
func (v *visits) longestGap(r *Rules) int {
	year := int(math.Ceil(r.calendar.PerYear()))
	return r.cfg.Lapse*min(v.interval, year) + 1
}

// inSeason reports whether the site is expected to report around a period after
// its origin: whether it did at that time in its last years, allowing one
// exception in three or more. With no such year, it is.
func (v *visits) inSeason(r *Rules, period int) bool {
	perYear := r.calendar.PerYear()
	if perYear < 2 {
		return true
	}
	var years, absences int
	// Start with the nearest year in which that time is not after the origin.
	for back := math.Ceil(float64(period-v.origin) / perYear); years < seasonYears; back++ {
		then := period - int(math.Round(back*perYear))
		if then < v.since {
			break
		}
		years++
		if !slices.ContainsFunc(v.spells, func(s spell) bool { return s.first <= then && then <= s.last }) {
			absences++
		}
	}
	return absences <= years/3
}

// allowedMisses is the number of periods in season that a site may go without a count.
func (v *visits) allowedMisses(r *Rules) int { return r.cfg.Silent.Missed * v.interval }

// due returns the period at whose start the site becomes silent. A site whose
// season is too short to judge it by within a few years never does.
func (v *visits) due(r *Rules) (period int, ok bool) {
	if v.counted < minVisits {
		return 0, false
	}
	allowed := v.allowedMisses(r)
	perYear := r.calendar.PerYear()
	horizon := v.origin + 4*allowed + 2*int(perYear)
	var (
		missed   int  // periods in season with no count
		idle     int  // periods in a row out of season
		wintered bool // whether a quarter of a year out of season has gone by
	)
	for period = v.origin + 1; period <= horizon; period++ {
		if !v.inSeason(r, period) {
			idle++
			continue
		}
		// A season that ended a little early is not held against the next.
		if !wintered && float64(idle) >= perYear/4 {
			missed = 0
			wintered = true
		}
		if missed == allowed {
			return period, true
		}
		missed++
		idle = 0
	}
	return 0, false
}

// nextInSeason returns the first period in season from the given one on, if the
// site has a season.
func (v *visits) nextInSeason(r *Rules, from int) (period int, ok bool) {
	for ahead := range int(r.calendar.PerYear()) + 2 {
		if v.inSeason(r, from+ahead) {
			return from + ahead, true
		}
	}
	return 0, false
}

func (v *visits) layout(c *wire.Codec) {
	for _, number := range []*int{&v.origin, &v.counted, &v.interval, &v.since} {
		c.Int(number)
	}
	for i := range v.gaps {
		wire.Int(c, &v.gaps[i])
	}
	wire.Slice(c, &v.spells, func(s *spell) {
		c.Int(&s.first)
		c.Int(&s.last)
	})
	if v.counted < 0 || v.counted > 0 && (len(v.spells) == 0 || v.interval < 1) {
		c.Fail()
	}
}
