// Package sheet reads trap counts from the files that people keep them in, and
// writes them in one clean form.
//
// A file is CSV, TSV, xlsx or JSON Lines of count messages. What its headers,
// dates and numbers leave open is settled by [config.Sheet]; whatever else had
// to be assumed comes back as a notice.
package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/plain"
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
	r := &reader{Options: opt, cfg: cfg, cal: cal, missing: newMarkers(cfg.Sheet.Missing)}
	sites, err := r.read(in)
	if err != nil {
		return &Sheet{Notices: r.notices, Bad: r.bad}, fmt.Errorf("%s: %w", opt.File, err)
	}
	return &Sheet{Sites: sites, Notices: r.notices, Bad: r.bad}, nil
}

// reader holds one reading of one file.
type reader struct {
	Options
	cfg     config.Config
	cal     ingest.Calendar
	missing markers

	sites, traps, species, covariates names

	// tellApart holds the ignored columns in which rows of one identity differ.
	tellApart []*column

	notices []string
	bad     []string
	badRows int
}

func (r *reader) read(in io.Reader) ([]Site, error) {
	log, err := r.open(in)
	if err != nil {
		return nil, err
	}
	switch {
	case r.badRows == 0:
	case !r.cfg.Sheet.SkipBad:
		return nil, fmt.Errorf("%s; correct the sheet, or go on without them with --skip-bad", plural(r.badRows, "bad row"))
	case len(log.visits) == 0:
		return nil, errors.New("every row is bad")
	default:
		r.notef("left out %s", plural(r.badRows, "bad row"))
	}
	return r.merge(log)
}

// open tells the format by the content, since names of files mislead.
func (r *reader) open(in io.Reader) (*logbook, error) {
	data, err := readAll(in)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(data, "PK\x03\x04") {
		return r.readWorkbook(data)
	}
	text, err := r.decodeText(data)
	if err != nil {
		return nil, err
	}
	if r.cfg.Sheet.Worksheet != "" {
		r.notef("--worksheet has no effect, as this is not an xlsx file")
	}
	if looksLikeJSON(text) {
		return r.readMessages(text)
	}
	return r.readDelimited(text)
}

// soleSite is the name of the site of a sheet that names none.
func (r *reader) soleSite() string { return cmp.Or(cleanName(r.cfg.Sheet.Site), r.fileSite()) }

// fileSite is the name of the site where nothing else gives one. In
// far-fen.csv it must not take the id of the sheet's own Far Fen.
func (r *reader) fileSite() string {
	base := filepath.Base(r.File)
	name := cmp.Or(cleanName(strings.TrimSuffix(base, filepath.Ext(base))), "site")
	key, id := nameKey(name), nameKey(ingest.SiteID(name))
	if slices.ContainsFunc(r.sites.spellings, func(s spelling) bool { return nameKey(ingest.SiteID(s.text)) == id && nameKey(s.text) != key }) {
		return name + " unnamed"
	}
	return name
}

func (r *reader) notef(format string, args ...any) {
	if notice := fmt.Sprintf(format, args...); !slices.Contains(r.notices, notice) {
		r.notices = append(r.notices, notice)
	}
}

const badRowsListed = 100

// reject records a bad row with everything that is wrong in it.
func (r *reader) reject(line int, faults ...string) {
	if r.badRows++; r.badRows <= badRowsListed || r.cfg.Sheet.SkipBad {
		r.bad = append(r.bad, fmt.Sprintf("%s:%d: %s", r.File, line, strings.Join(faults, "; ")))
	}
}

// lineSet counts rows of one kind for a notice, and remembers the first few.
type lineSet struct {
	n     int
	first []int
}

func (s *lineSet) add(line int) {
	if s.n++; len(s.first) < 3 && !slices.Contains(s.first, line) {
		s.first = append(s.first, line)
	}
}

// noteLines gives a notice if the set has any rows. The format takes them as
// "2 rows (lines 5, 9)".
func (r *reader) noteLines(s lineSet, format string, args ...any) {
	if s.n == 0 {
		return
	}
	slices.Sort(s.first)
	var lines []string
	for _, line := range s.first {
		lines = append(lines, strconv.Itoa(line))
	}
	where := "line "
	if len(lines) > 1 {
		where = "lines "
	}
	if s.n > len(lines) && len(lines) > 1 {
		lines = append(lines, "...")
	}
	rows := fmt.Sprintf("%s (%s%s)", plural(s.n, "row"), where, strings.Join(lines, ", "))
	r.notef(format, append([]any{rows}, args...)...)
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// quote returns users' text for a message, cut to a readable length.
func quote(text string) string {
	text = strings.TrimSuffix(text, storedNumber)
	if short := fmt.Sprintf("%.60s", text); short != text {
		return strconv.Quote(short) + "..."
	}
	return strconv.Quote(text)
}

func list(items []string) string { return plain.List(items, 20) }
