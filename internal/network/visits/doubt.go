package visits

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/online"
)

// With L and U the ends of the widest interval, as counts, a count is far outside
// the forecast above farRatio·U + farSlack, or below (L − farSlack)/farRatio. An
// extra or a missing digit mostly is, and a lively week mostly is not.
const (
	farRatio = 2
	farSlack = 5
)

// doubt asks about the new counts that look like slips.
func (r *review) doubt(ctx context.Context) error {
	if len(r.fresh) == 0 {
		return nil
	}
	r.doubtDate()
	network := r.log.network
	period := network.Calendar.Period(r.target.Time)
	earlier := slices.DeleteFunc(slices.Clone(r.log.records), func(record ingest.Record) bool {
		return network.Calendar.Period(record.Time) >= period
	})
	folded, err := network.Fold(ctx, sheet.Site{ID: r.log.site, Records: earlier})
	if err != nil {
		return fmt.Errorf("forecast the visit: %w", err)
	}
	var predictions []online.Prediction
	if n := len(folded.Periods); n > 0 {
		predictions = folded.State.Predictions(period-folded.Periods[n-1].Period, 1)
	}
	_, known := r.log.Names()
	for _, fresh := range r.fresh {
		species := fresh.record.Counts[0].Name
		r.doubtName(fresh.row, species, known)
		for _, p := range predictions {
			if names.Same(p.Species, species) && len(p.Intervals) > 0 {
				r.doubtCount(fresh, p, earlier)
			}
		}
	}
	return nil
}

// doubtDate asks about a visit that comes far too soon after another, as when
// yesterday's form is sent again today. The two would be averaged.
func (r *review) doubtDate() {
	if r.form.Corrects != "" && !r.moved {
		return
	}
	for _, fresh := range r.fresh {
		trap := fresh.record.Trap
		_, times := r.log.lastVisits(trap)
		times = slices.DeleteFunc(times, func(t ingest.Time) bool { return r.log.compare(t, r.source.Time) == 0 })
		if _, visited := r.target.of(trap); visited || len(times) < 2 {
			continue
		}
		days := r.log.network.Calendar.DaysBetween
		var gaps []float64
		for i := range len(times) - 1 {
			gaps = append(gaps, days(times[i+1], times[i]))
		}
		for _, t := range times {
			if breakRatio*math.Abs(days(t, r.target.Time)) < median(gaps) {
				question := "Counts were also sent for " + r.log.dayOf(t).Format("2 January") + ". Is this another visit? To change that one, correct it under Past visits."
				r.ask(&r.form.Date, "soon", question)
				return
			}
		}
	}
}

func (r *review) doubtName(row *Row, species string, known []string) {
	if nearest, typos := names.Nearest(species, known); typos == 1 || typos == 2 && len(species) > 8 {
		r.ask(&row.Count, "name "+species, fmt.Sprintf("“%s” is new here. Did you mean “%s”?", species, nearest))
	}
}

func (r *review) doubtCount(fresh freshCount, p online.Prediction, earlier []ingest.Record) {
	count := fresh.record.Counts[0].Value
	effort, previous := r.trapSays(fresh.record, earlier)
	widest := p.Intervals[len(p.Intervals)-1]
	lower, upper := effort*widest.Lower, effort*widest.Upper
	// The forecast is of the site's mean, and one trap may always catch more or less.
	highest, lowest := upper, lower
	if !math.IsNaN(previous) {
		highest, lowest = max(upper, previous), min(lower, previous)
	}
	var far string
	switch {
	case count > farRatio*highest+farSlack:
		far = "more"
	case count < (lowest-farSlack)/farRatio:
		far = "fewer"
	default:
		return
	}
	expected := fmt.Sprintf("%s to %s", plain.Rate(math.Floor(lower)), plain.Rate(math.Max(1, math.Ceil(upper))))
	r.ask(&fresh.row.Count, fmt.Sprint("far", cellOf(fresh.record.Trap, p.Species), count),
		fmt.Sprintf("%s is far %s than expected (%s). Is it right?", number(count), far, expected))
}

// trapSays returns the effort that a record of one count will be summed with, and
// its trap's previous rate of that species times that effort, or NaN.
func (r *review) trapSays(record ingest.Record, earlier []ingest.Record) (effort, previous float64) {
	own := slices.DeleteFunc(slices.Clone(earlier), func(other ingest.Record) bool { return !names.Same(other.Trap, record.Trap) })
	periods, _ := r.log.network.Periods(sheet.Site{ID: r.log.site, Records: append(own, record)}) // All of them together were summed.
	effort, previous = record.Effort, math.NaN()
	for i, period := range periods {
		for _, c := range period.Catches {
			switch {
			case !names.Same(c.Species, record.Counts[0].Name):
			case i == len(periods)-1:
				effort = c.Effort
			default:
				previous = c.Rate()
			}
		}
	}
	return effort, previous * effort
}
