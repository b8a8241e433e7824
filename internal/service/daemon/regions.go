package daemon

// A region's sites may lie on different workers. So the owner of each sends the
// site's finished years to all, as a fact, and every worker makes its regions from
// the facts alone, its own included. This year's counts are in no fact, so they
// refold no neighbour.
//
// Nothing records that a fact is due. After every start, and every change that
// could matter, the owner packs the years again and compares them with the fact
// as it stands. So a kill loses nothing, and what a deposed worker sent late is
// put right.

import (
	"context"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/region"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/store"
)

func installRegions(f *folder) {
	years := func(id string) region.Years { return f.known.years[id] }
	f.network.Regions = region.New(f.network.Model, &f.network.Registry, years, f.network.Regions)
}

// hasOtherRegion reports whether a site's region lends something else than it did.
func hasOtherRegion(c *factChange, site string) bool {
	return c.before.network.Region(site) != c.after.network.Region(site)
}

func isLentAnew(c *factChange, site string) bool { return c.has(site) || hasOtherRegion(c, site) }

// lent is what a site's owner knows of the fact that holds its finished years.
type lent struct {
	// sum is that of the years as last packed, under the model named madeBy and up to
	// the period before. madeBy is empty if they must be packed again.
	sum    uint64
	madeBy string
	before int
	// sequence is that of the last fact sent.
	sequence uint64
}

// notePast takes the earliest period of a site that a batch of counts has changed.
func (s *session) notePast(id string, period int) {
	if owned := s.partitions[broker.PartitionOf(id)]; owned != nil {
		if l := owned.site(id).lent; l != nil && period < l.before {
			l.madeBy = ""
		}
	}
}

// A lender sends sites' finished years. It serves one round of jobs.
type lender struct {
	broker *broker.Broker
	// yearBegan is the first period of the present year, and taken the sequence of the last fact read.
	yearBegan int
	taken     uint64
}

func (s *session) lender() lender {
	return lender{broker: s.link.broker, yearBegan: s.yearBegan(), taken: s.meta.FactsMark.Sequence}
}

// yearBegan returns the first period that starts in the year in which the present one did.
func (s *session) yearBegan() int {
	calendar := s.folder.network.Calendar
	year := calendar.Start(calendar.Period(ingest.Instant(s.now()))).Year()
	lastDay := time.Date(year, time.January, 0, 0, 0, 0, 0, time.UTC)
	return calendar.Period(ingest.LocalTime(lastDay)) + 1
}

// lend brings the fact of a job's site up to date, if the site is in a region.
func (j *job) lend(ctx context.Context) error {
	f, site := &j.fold, j.owned
	if f.folder.network.Registry.Site(site.id).Region == "" {
		site.lent = nil
		return nil
	}
	if site.lent == nil {
		site.lent = &lent{}
	}
	l, standing := site.lent, f.folder.known.years[site.id].Sum()
	onItsWay := l.sequence > j.lender.taken
	if onItsWay {
		standing = l.sum
	}
	if l.madeBy == f.modelName && l.before == j.lender.yearBegan && l.sum == standing {
		return nil
	}
	years, final, err := j.finishedYears()
	if err != nil {
		return err
	}
	if years.Sum() != standing {
		if err := j.sendYears(ctx, years); err != nil {
			return err
		}
	}
	l.sum, l.madeBy, l.before = years.Sum(), "", j.lender.yearBegan
	if final {
		l.madeBy = f.modelName
	}
	return nil
}

// finishedYears packs the site's periods from before this year. final says that no
// count of this year can change them.
func (j *job) finishedYears() (years region.Years, final bool, err error) {
	f := &j.fold
	var history ledger.History
	err = j.db.View(func(tx *store.Tx) error {
		return f.eachPeriod(tx, store.Start, func(p *ledger.Period) { history.Add(f.setup.Rules, p) })
	})
	var periods []ingest.Observation
	final = true
	for _, step := range history.Steps() {
		if step.Period < j.lender.yearBegan {
			periods = append(periods, step.Observation)
			final = !step.Provisional
		}
	}
	return region.YearsOf(f.folder.network.Config.Step, periods), final, err
}

func (j *job) sendYears(ctx context.Context, years region.Years) (err error) {
	payload := years.Message()
	if len(payload) > j.outputs.streams.MaxPayload() {
		j.log.Error().Str("site", j.owned.id).Int("bytes", len(payload)).
			Msg("the site's past years do not reach its region; raise the server's max_payload")
		return nil
	}
	if err := j.owned.partition.fence(); err != nil {
		return err
	}
	j.owned.lent.sequence, err = j.lender.broker.SendFact(ctx, region.Finished.Name, j.owned.id, payload)
	return err
}

// reviewRegions has the sites of regions looked at when a year has finished, and
// says once how to declare regions where they would help.
func (s *session) reviewRegions() {
	if !s.knowsFacts() {
		return
	}
	known := &s.folder.network.Registry
	if s.meta.Sites > 1 {
		s.progress.suggestRegions.Do(func() {
			if !region.Declared(known) {
				s.log.Info().Msg("a new site is forecast better from its region's past seasons; " +
					"declare regions with forecastd publish --site-table FILE, a sheet of site,region")
			}
		})
	}
	began := s.yearBegan()
	if began == s.lentBefore {
		return
	}
	s.lentBefore = began
	for site := range s.ownedSites {
		if site.lent != nil && site.lent.before != began {
			s.touch(site.id, 0)
		}
	}
}
