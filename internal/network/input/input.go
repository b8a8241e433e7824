// Package input opens the sheet that a command was given, and tells the user
// what was assumed in reading it and where it does not suit the settings.
package input

import (
	"io"
	"maps"
	"os"
	"slices"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
)

// Source is a sheet named on the command line.
type Source struct {
	// Path is the file, or "-" for Stdin.
	Path  string
	Stdin io.Reader
	// Notices receives notices, warnings and bad rows, one a line.
	Notices io.Writer
}

// Read reads the sheet, and tells of its notices and bad rows even if it fails.
func (s Source) Read(cfg config.Config, opt sheet.Options) (*sheet.Sheet, error) {
	in := s.Stdin
	opt.File = "stdin"
	if s.Path != "-" {
		file, err := os.Open(s.Path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		in = file
		opt.File = s.Path
	}
	read, err := sheet.Read(in, cfg, opt)
	for _, notice := range read.Notices {
		plain.Tell(s.Notices, "notice: %s", notice)
	}
	for _, bad := range read.Bad {
		plain.Tell(s.Notices, "%s", bad)
	}
	return read, err
}

// Summarize ends a reading with the line that a person can check against the sheet.
func (s Source) Summarize(read *sheet.Sheet) { plain.Tell(s.Notices, "notice: %s", read.Summary) }

// InferStep returns the step that suits the sheet, or else that of cfg, and says which.
func (s Source) InferStep(cfg config.Config, read *sheet.Sheet) config.Step {
	step, found := read.Step(cfg)
	if !found {
		plain.Tell(s.Notices, "notice: using the default step of %s, as no site has counts on two days; --step sets another", cfg.Step)
		return cfg.Step
	}
	plain.Tell(s.Notices, "notice: using a step of %s, inferred from the days between visits; --step sets another", step)
	return step
}

// WarnOfDaemonStep warns if the sheet does not suit a daemon with the step of cfg.
func (s Source) WarnOfDaemonStep(cfg config.Config, read *sheet.Sheet) {
	// Steps within this ratio, such as 4w and 1mo, serve the same sheets.
	const alike = 1.2
	suited, found := read.Step(cfg)
	if !found {
		return
	}
	const mismatch = "warning: the sheet suits a step of %s, but the daemon's step is %s, "
	periodsPerVisit := periodsPerYear(cfg, cfg.Step) / periodsPerYear(cfg, suited)
	switch {
	case periodsPerVisit > alike:
		plain.Tell(s.Notices, mismatch+"so many periods will have no count; run the daemon with --step %s", suited, cfg.Step, suited)
	case periodsPerVisit < 1/alike:
		plain.Tell(s.Notices, mismatch+"so each period will pool several visits", suited, cfg.Step)
	}
}

func periodsPerYear(cfg config.Config, step config.Step) float64 {
	cfg.Step = step
	calendar, _ := ingest.NewCalendar(cfg) // The zone and both steps have been validated.
	return calendar.PerYear()
}

// WarnOfIdleThresholds warns of each threshold whose species the sheet lacks.
func (s Source) WarnOfIdleThresholds(cfg config.Config, read *sheet.Sheet) {
	counted := map[string]bool{}
	for _, site := range read.Sites {
		for _, record := range site.Records {
			for _, count := range record.Counts {
				counted[count.Name] = true
			}
		}
	}
	species := plain.List(slices.Sorted(maps.Keys(counted)), 6)
	for _, name := range slices.Sorted(maps.Keys(cfg.AllThresholds())) {
		if _, found := names.Find(counted, name); !found {
			plain.Tell(s.Notices, "warning: the threshold for %q has no effect; the sheet's species are %s", name, species)
		}
	}
}
