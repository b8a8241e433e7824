// Package weatherfile reads daily weather from the files that stations and
// weather services export.
package weatherfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// Options says what [Read] needs beyond the settings.
type Options struct {
	// File names the file in errors, and its station if nothing else does.
	File string
	// Units is "C", "F" or "tenths", for a file that does not say, or is empty.
	Units string
	// Station, unless empty, is the name to give the file's one station.
	Station string
	// Today, unless zero, makes a day too far after it a bad row.
	Today weather.Date
}

// File is a file as it was understood.
type File struct {
	// Logs has one element a station, in the file's order.
	Logs []weather.Log
	// Notices tell what was assumed or left out.
	Notices []string
	// Bad tells of the rows that cannot be used, each with its file and line.
	Bad []string
}

// Read reads a file's content. A bad row is an error unless cfg.Sheet.SkipBad is
// set. With an error, the file has no logs but still holds notices and bad rows.
func Read(content []byte, cfg config.Config, opt Options) (*File, error) {
	r := &reader{Options: opt, skipBad: cfg.Sheet.SkipBad, stations: map[string]*stationRows{}}
	if err := r.read(content, cfg); err != nil {
		return &File{Notices: r.notices, Bad: r.bad}, fmt.Errorf("%s: %w", opt.File, err)
	}
	file := &File{Notices: r.notices, Bad: r.bad}
	for _, station := range r.order {
		file.Logs = append(file.Logs, station.Log)
	}
	return file, nil
}

// reader holds one reading of one file.
type reader struct {
	Options
	skipBad  bool
	calendar ingest.Calendar
	columns  columns
	units    units
	// texts holds the places of the columns that are in each row's Texts.
	texts []int
	// unnamed is the station of a file that has no column for it.
	unnamed string

	// stations holds each station under its key, and under each spelling seen.
	stations map[string]*stationRows
	order    []*stationRows

	notices, bad     []string
	badRows, flagged int
}

type stationRows struct {
	weather.Log
	// rows finds the row that gave each day, and its report.
	rows map[weather.Date]seenRow
}

type seenRow struct{ line, report int }

func (r *reader) read(content []byte, cfg config.Config) error {
	series, err := readSeries(content, cfg)
	if err != nil {
		return err
	}
	r.calendar, _ = ingest.NewCalendar(cfg) // The series was read with it.
	r.notices = series.Notices
	r.columns = findColumns(series.Header)
	r.texts = r.columns.chosen().Texts
	r.units, err = findUnits(series, r.columns, r.Units)
	if err == nil && r.units.presumed {
		err = checkPresumption(series.Rows)
	}
	if err != nil {
		return err
	}
	r.notices = append(r.notices, r.units.notices...)
	r.nameUnnamed(series)
	for _, row := range series.Rows {
		if err := r.add(row); err != nil {
			r.reject(row.Line, err)
		}
	}
	return r.finish()
}

// readSeries reads the file by itself if it can. The settings for dates and numbers
// were written for the counts, and only settle what the weather leaves open.
func readSeries(content []byte, cfg config.Config) (*sheet.Series, error) {
	choose := func(row []string) sheet.SeriesColumns { return findColumns(row).chosen() }
	given := cfg.Sheet
	cfg.Sheet = config.Sheet{Encoding: given.Encoding, Missing: []string{"M"}}
	if given.Dates == "ymd" {
		cfg.Sheet.Dates = given.Dates // Only this tells 26-05-03 from 26 May.
	}
	series, err := sheet.ReadSeries(bytes.NewReader(content), cfg, choose)
	if errors.Is(err, sheet.ErrNoHeader) {
		return nil, errors.New("no row has headers for the day's lowest and highest temperatures; head those columns tmin and tmax, " +
			"and the others time, station and rain")
	}
	if err != nil && given.Dates+given.Decimal != "" {
		cfg.Sheet.Dates, cfg.Sheet.Decimal = given.Dates, given.Decimal
		return sheet.ReadSeries(bytes.NewReader(content), cfg, choose)
	}
	return series, err
}

func (r *reader) nameUnnamed(series *sheet.Series) {
	if slices.ContainsFunc(series.Rows, func(row sheet.SeriesRow) bool { return r.text(row, r.columns.station) != "" }) {
		return
	}
	r.unnamed = cmp.Or(r.Station, stationInPreamble(series.Preamble))
	if r.unnamed == "" {
		base := filepath.Base(r.File)
		r.unnamed = cmp.Or(strings.TrimSuffix(base, filepath.Ext(base)), "station")
		r.notef("named the station %q, after the file; --weather-station gives another name", r.unnamed)
	}
}

// text returns a row's cell in a column of text, which the file may lack.
func (r *reader) text(row sheet.SeriesRow, place int) string {
	if at := slices.Index(r.texts, place); at >= 0 {
		return row.Texts[at]
	}
	return ""
}

func (r *reader) add(row sheet.SeriesRow) error {
	if len(row.Faults) > 0 {
		return errors.New(strings.Join(row.Faults, "; "))
	}
	report := r.report(row)
	if err := report.Check(); err != nil {
		return err
	}
	if r.Today != 0 && !report.IsUnknown() {
		if err := weather.CheckDate(report.Date, r.Today); err != nil {
			return err
		}
	}
	station, err := r.station(cmp.Or(r.unnamed, r.text(row, r.columns.station)))
	if err != nil {
		return err
	}
	earlier, repeated := station.rows[report.Date]
	switch {
	case !repeated:
		station.rows[report.Date] = seenRow{row.Line, len(station.Reports)}
		station.Reports = append(station.Reports, report)
	case station.Reports[earlier.report].IsUnknown():
		station.Reports[earlier.report] = report
	case !report.IsUnknown() && !report.Equal(station.Reports[earlier.report].Day):
		return fmt.Errorf("line %d has other values for %s at this station; give one row for each day, not for each hour", earlier.line, report.Date)
	}
	return nil
}

// report converts a row to °C and mm.
func (r *reader) report(row sheet.SeriesRow) weather.Report {
	values := []float64{math.NaN(), math.NaN(), math.NaN()}
	for i, value := range row.Numbers {
		switch {
		case isMissingCode(value, r.units.of[i]):
		case failedCheck(r.text(row, r.columns.checks[i])):
			r.flagged++
		default:
			values[i] = r.units.of[i].convert(value)
		}
	}
	report := weather.Report{Sets: weather.AllFields}
	report.Day = weather.Day{Date: weather.DateOf(r.calendar.Resolve(row.Time)), Min: values[0], Max: values[1], Rain: values[2]}
	if r.columns.rain < 0 {
		report.Sets &^= weather.RainField
	}
	return report
}

// failedCheck reads NOAA's flags, "measurement,quality,source", of which the second
// is blank unless the value failed a quality check.
func failedCheck(flags string) bool {
	_, rest, _ := strings.Cut(flags, ",")
	quality, _, _ := strings.Cut(rest, ",")
	return strings.TrimSpace(quality) != ""
}

func (r *reader) station(name string) (*stationRows, error) {
	if station := r.stations[name]; station != nil {
		return station, nil
	}
	if name == "" {
		return nil, errors.New("the station is not named")
	}
	id := ingest.SiteID(names.Clean(name))
	if err := weather.CheckID(id); err != nil {
		return nil, err
	}
	key := "\x00" + weather.Key(id) // No spelling starts so.
	if r.stations[key] == nil {
		r.stations[key] = &stationRows{Log: weather.Log{Station: id}, rows: map[weather.Date]seenRow{}}
		r.order = append(r.order, r.stations[key])
	}
	r.stations[name] = r.stations[key]
	return r.stations[key], nil
}

func (r *reader) notef(format string, args ...any) {
	r.notices = append(r.notices, fmt.Sprintf(format, args...))
}

func (r *reader) reject(line int, err error) {
	const mostListed = 100
	r.badRows++
	if r.badRows <= mostListed || r.skipBad {
		r.bad = append(r.bad, fmt.Sprintf("%s:%d: %v", r.File, line, err))
	}
}

func (r *reader) finish() error {
	if r.badRows > 0 && !r.skipBad {
		return fmt.Errorf("%s; correct the file, or go on without them with --skip-bad", plain.Count(r.badRows, "bad row"))
	}
	if r.badRows > 0 {
		r.notef("left out %s", plain.Count(r.badRows, "bad row"))
	}
	if r.flagged > 0 {
		r.notef("left out %s that failed NOAA's quality checks", plain.Count(r.flagged, "value"))
	}
	for _, station := range r.order {
		station.dropDaysToCome()
	}
	r.order = slices.DeleteFunc(r.order, func(s *stationRows) bool { return len(s.Reports) == 0 })
	switch {
	case len(r.order) == 0:
		return errors.New("no day has a value")
	case r.Station == "":
	case len(r.order) > 1:
		return fmt.Errorf("--weather-station names one station, and the file has %d", len(r.order))
	default:
		r.order[0].Station = ingest.SiteID(names.Clean(r.Station))
		return weather.CheckID(r.order[0].Station)
	}
	return nil
}

// dropDaysToCome sorts the reports, and drops the empty ones with which a year's
// file ends. They would withdraw a weather forecast from elsewhere.
func (s *stationRows) dropDaysToCome() {
	slices.SortFunc(s.Reports, func(a, b weather.Report) int { return cmp.Compare(a.Date, b.Date) })
	for len(s.Reports) > 0 && s.Reports[len(s.Reports)-1].IsUnknown() {
		s.Reports = s.Reports[:len(s.Reports)-1]
	}
}
