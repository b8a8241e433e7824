package sheet

import (
	"fmt"
	"math"
	"time"

	"github.com/forecastd/forecastd/internal/base/plain"
)

// summary adds up what was read, for a person to check against the sheet.
type summary struct {
	counts, zeros, nulls, emptyVisits, covariates int
	total                                         float64
	species                                       map[int32]bool
	// nines is the greatest count such as 999, and greatest that of the rest.
	nines, greatest float64
	// first and last are the times of the counts, once there are any.
	first, last moment
}

func (s *summary) add(r *reading) {
	before := s.counts + s.emptyVisits
	for _, e := range r.entries {
		switch {
		case e.isCount():
			s.counts++
			s.total += e.value
			s.species[e.name] = true
			if e.value == 0 {
				s.zeros++
			}
			switch e.value {
			case 999, 9999, 99999, 999999:
				s.nines = max(s.nines, e.value)
			default:
				s.greatest = max(s.greatest, e.value)
			}
		case e.kind == kindCount:
			s.nulls++
		case e.kind == kindEmpty:
			s.emptyVisits++
		case e.kind == kindCovariate:
			s.covariates++
		}
	}
	if s.counts+s.emptyVisits == before {
		return
	}
	if before == 0 || r.unix < s.first.unix {
		s.first = r.moment
	}
	if before == 0 || r.unix > s.last.unix {
		s.last = r.moment
	}
}

// summarize returns the line that ends a reading.
func (m *merger) summarize(sites int) string {
	s := &m.read
	if s.counts+s.emptyVisits == 0 {
		return "read no counts, at " + plain.Count(sites, "site")
	}
	counts := plain.Count(s.counts, "count")
	if m.filled > 0 && m.log.sample == nil {
		counts += fmt.Sprintf(" (%s filled in)", plain.Count(m.filled, "zero"))
	}
	if s.emptyVisits > 0 {
		counts += " and " + plain.Count(s.emptyVisits, "empty visit")
	}
	date := func(at moment) string {
		return m.cal.Resolve(at.time).In(m.cal.Start(0).Location()).Format(time.DateOnly)
	}
	return fmt.Sprintf("read %s, total %s, at %s, of %d species, from %s to %s",
		counts, formatNumber(math.Round(s.total*100)/100), plain.Count(sites, "site"), len(s.species), date(s.first), date(s.last))
}
