// Package analysis applies the methods of the models packages to a site's whole
// history and gathers the results, for the analyze command.
//
// Nothing here fails for want of data. A part that cannot be estimated is left
// out, and a note says what it needs.
package analysis

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

// Site is one site's history.
type Site struct {
	ID, Name     string
	Observations []ingest.Observation
	// Records are needed only for the structural model's replicate traps.
	Records []ingest.Record
	// Unit is that of its rates, if known.
	Unit string
	// Threshold, if set, returns a species' action threshold in a period, as a rate.
	Threshold func(species string, period int) (rate float64, ok bool)
}

// Options says what to analyze, beyond the network's settings.
type Options struct {
	Preparation
	// ARMA fixes the orders p and q; nil chooses them.
	ARMA *[2]int
	// CovariateLags is the longest lag at which covariates enter the MAR model.
	CovariateLags int
	// MaxDelay bounds the delays of cross-correlations.
	MaxDelay int
	// Sets names further sets of species and covariates whose coherence is wanted.
	Sets [][]string
	// ApplyTo is the site on which each site's MAR model is scored, if any.
	ApplyTo *Site
	// Paths names the variables of the structural model, if it is wanted.
	Paths *Paths
	// Replicates is the size of each bootstrap.
	Replicates int
	Seed       uint64
}

// Analyzer analyzes the sites of one network. It is safe for concurrent use.
type Analyzer struct {
	cfg      config.Config
	calendar ingest.Calendar
	opt      Options
}

// New returns an Analyzer. The options must be in range.
func New(cfg config.Config, opt Options) (*Analyzer, error) {
	calendar, err := ingest.NewCalendar(cfg)
	if err != nil {
		return nil, err
	}
	return &Analyzer{cfg, calendar, opt}, nil
}

// Result is all that was found at one site. Its JSON form is a contract.
type Result struct {
	Schema int    `json:"schema"`
	Site   string `json:"site"`
	Name   string `json:"name,omitempty"`
	Step   string `json:"step"`
	Unit   string `json:"unit,omitempty"`
	// Start and Origin are the first and last periods with a count, and Periods
	// is the number that have one.
	Start       string      `json:"start,omitempty"`
	Origin      string      `json:"origin,omitempty"`
	Periods     int         `json:"periods"`
	Preparation Preparation `json:"preparation"`
	// Species are those modelled jointly, in the order of every matrix.
	Species []string `json:"species"`
	// Univariate has every species, joint or not, by name.
	Univariate      []*Univariate    `json:"univariate,omitempty"`
	MAR             *MAR             `json:"mar,omitempty"`
	Applied         *Applied         `json:"applied,omitempty"`
	Spectra         *Spectra         `json:"spectra,omitempty"`
	Stability       *Stability       `json:"stability,omitempty"`
	StabilityDetail *StabilityDetail `json:"stability_detail,omitempty"`
	StateSpace      *StateSpace      `json:"state_space,omitempty"`
	Recovery        *Recovery        `json:"recovery,omitempty"`
	Coherence       *Coherence       `json:"coherence,omitempty"`
	CoherenceDetail *CoherenceDetail `json:"coherence_detail,omitempty"`
	Synchrony       []SiteSynchrony  `json:"synchrony,omitempty"`
	Structural      *Structural      `json:"structural,omitempty"`
	Notes           []Note           `json:"notes,omitempty"`

	// LongerStep is a step that suits a site visited too seldom for a model.
	LongerStep string `json:"-"`
	// Times holds the first day of each period of the univariate series.
	Times []time.Time `json:"-"`
}

// Note says what was left out of a part of a result, and why.
type Note struct {
	// Part is the JSON name of the field concerned.
	Part string `json:"part"`
	Text string `json:"text"`
}

// Empty reports whether no species had the data for any model.
func (r *Result) Empty() bool {
	for _, u := range r.Univariate {
		if u.YuleWalker != nil {
			return false
		}
	}
	return r.MAR == nil && r.Coherence == nil
}

// study is the work on one site.
type study struct {
	*Analyzer
	*Result
	*table
	// joint holds the species of the MAR model. Copies holds those that follow
	// from them exactly, which only coherence can use.
	joint, copies []*variable
	advance       func(steps int)
	threshold     func(species string, period int) (rate float64, ok bool)
}

// Steps is what the steps that [Analyzer.Full] reports add up to.
const Steps = 100

// Full analyzes a site, calling advance as it goes.
func (a *Analyzer) Full(site *Site, advance func(steps int)) *Result {
	// The parts' steps are their rough shares of the work, and add up to Steps.
	s := a.begin(site)
	s.advance = advance
	work := s.meter(20, len(s.species))
	for _, v := range s.species {
		s.Univariate = append(s.Univariate, s.univariate(v))
		work.tick()
	}
	work.finish()
	fits := s.fitMAR()
	if s.MAR != nil {
		s.MAR.LeastSquares = s.regress()
		s.Applied = s.apply(site)
	}
	s.Spectra = s.spectra(fits)
	s.stability(fits)
	s.bootstrap(fits, s.meter(30, a.opt.Replicates))
	s.Recovery = s.recovery(fits, s.stateSpace())
	advance(20)
	s.coherence(true)
	advance(20)
	s.Structural = s.structural(site)
	advance(10)
	return s.Result
}

// Brief finds only a site's MAR model, its main stability measures, its
// coherence, and what the options ask for by name.
func (a *Analyzer) Brief(site *Site) *Result {
	s := a.begin(site)
	s.stability(s.fitMAR())
	if s.MAR != nil {
		s.Applied = s.apply(site)
	}
	s.coherence(false)
	s.Structural = s.structural(site)
	return s.Result
}

// begin prepares a site's series and chooses its joint species.
func (a *Analyzer) begin(site *Site) *study {
	s := &study{Analyzer: a, table: a.tabulate(site, nil), threshold: site.Threshold}
	s.Result = &Result{Schema: 1, Site: site.ID, Step: a.cfg.Step.String(), Unit: site.Unit, Preparation: a.opt.Preparation, Species: []string{}}
	if site.Name != site.ID {
		s.Name = site.Name
	}
	for _, o := range site.Observations {
		if len(o.Catches) > 0 {
			s.Origin = a.date(o.Period)
			s.Periods++
			if s.Periods == 1 {
				s.Start = s.Origin
			}
		}
	}
	for t := range s.length {
		s.Times = append(s.Times, a.calendar.Start(s.first+t))
	}
	s.chooseJoint()
	return s
}

func (a *Analyzer) date(period int) string { return a.calendar.Start(period).Format(time.DateOnly) }

// random returns a stream of its own for each use, so that no result depends on
// which other parts or sites were analyzed.
func (a *Analyzer) random() *rand.Rand { return rand.New(rand.NewPCG(a.opt.Seed, 0)) }

func (s *study) note(part, format string, args ...any) {
	s.Notes = append(s.Notes, Note{part, fmt.Sprintf(format, args...)})
}

// finite returns v, or nil with a note if a number in it has overflowed, which
// JSON refuses.
func finite[T any](s *study, part string, v *T) *T {
	if _, err := json.Marshal(v); err != nil {
		s.note(part, "A result is too large or too small to compute; the log transform or other units may help.")
		return nil
	}
	return v
}

// meter spreads some steps of progress over a number of tasks.
type meter struct {
	advance                   func(int)
	steps, tasks, done, shown int
}

func (s *study) meter(steps, tasks int) *meter {
	return &meter{advance: s.advance, steps: steps, tasks: tasks}
}

func (m *meter) tick() {
	m.done++
	m.show(m.steps * m.done / m.tasks)
}

func (m *meter) finish() { m.show(m.steps) }

func (m *meter) show(steps int) {
	if steps > m.shown {
		m.advance(steps - m.shown)
		m.shown = steps
	}
}
