// Package sheet reads trap counts from the files that people keep them in, and
// writes them in one clean form.
//
// A file is CSV, TSV, xlsx or JSON Lines of count messages. What its headers,
// dates and numbers leave open is settled by [config.Sheet]; whatever else had
// to be assumed comes back as a notice.
//
// A sheet is read in stages, each with its files:
//
//  1. The bytes become rows of text (text.go, csv.go, workbook.go, worksheet.go).
//  2. The header is found among the first rows (grid.go, tiers.go).
//  3. Each column gets its role (layout.go, forms.go, timeroles.go, roles.go,
//     counts.go), and guesses are checked against its cells (plausible.go).
//  4. The columns with a role are loaded (load.go), and the table is brought to
//     a plain shape (table.go, where.go, melt.go, intervals.go, parents.go).
//  5. Each distinct cell is parsed once (times.go, numbers.go, labels.go).
//  6. Totals, notes and bad rows are set aside (screen.go, strays.go).
//  7. The rest become visits (rows.go), then each trap's readings (readings.go,
//     running.go, zeros.go), and these records (merge.go).
//  8. The result is searched for what no trap record has (checks.go, repeats.go,
//     sums.go).
//
// JSON Lines need no header, and go from messages.go straight to merge.go.
package sheet

import (
	"fmt"
	"io"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

// Site is one site's part of a sheet.
type Site struct {
	// ID is the last token of the site's subjects, and Name is as the sheet has it.
	ID, Name string
	// Records are in the order to send: oldest first, and no identity twice.
	Records []ingest.Record
}

// Is reports whether name is the site's name or id, in any letter case or
// Unicode form.
func (s *Site) Is(name string) bool { return namesSite(name, s.Name) }

// Sheet is a file as it was understood.
type Sheet struct {
	// Sites are sorted by id. Each of their records passes [ingest.Record.Check].
	Sites []Site
	// Notices tell what was assumed, merged or left out.
	Notices []string
	// Bad tells of the rows that cannot be used, each with its file, line,
	// column and value. Without the setting sheet.skip_bad it stops at 100.
	Bad []string
	// Summary is one line to check against the file: the number of counts, their
	// total, the sites, the species, and the first and last dates.
	Summary string
}

// Options says what [Read] needs beyond the settings.
type Options struct {
	// File names the sheet in errors, and its site if nothing else does.
	File string
	// Now, unless zero, makes a time more than two days after it a bad row.
	Now time.Time
	// AllSites keeps the setting sheet.site from selecting.
	AllSites bool
}

// Read reads a sheet. A bad row is an error unless cfg.Sheet.SkipBad is set.
// With an error, the sheet has no sites but still holds notices and bad rows.
func Read(in io.Reader, cfg config.Config, opt Options) (*Sheet, error) {
	cal, err := ingest.NewCalendar(cfg)
	if err != nil {
		return &Sheet{}, err
	}
	r := &reader{Options: opt, cfg: cfg, cal: cal, missing: newMarkers(cfg.Sheet.Missing), empty: newMarkers(cfg.Sheet.Empty)}
	sites, err := r.read(in)
	if err != nil {
		return &Sheet{Notices: r.notices, Bad: r.bad}, fmt.Errorf("%s: %w", opt.File, err)
	}
	return &Sheet{Sites: sites, Notices: r.notices, Bad: r.bad, Summary: r.summary}, nil
}
