// Package sheet reads trap counts from the files that people keep them in, and
// writes them in one clean form.
package sheet

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/plain"
)

// Site is one site's part of a sheet.
type Site struct {
	// ID is the last token of the site's subjects, and Name is as the sheet has it.
	ID, Name string
	// Records are in the order to send.
	Records []ingest.Record
}

// Is reports whether name is the site's name or id, in any letter case.
func (s *Site) Is(name string) bool {
	return strings.EqualFold(name, s.Name) || strings.EqualFold(name, s.ID)
}

// Sheet is a file as it was understood.
type Sheet struct {
	// Sites are sorted by id.
	Sites []Site
	// Notices tell what was assumed, merged or left out.
	Notices []string

	step config.Step
	gap  int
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

// Read reads a sheet in the clean form.
func Read(r io.Reader, cfg config.Config, opt Options) (*Sheet, error) {
	cal, err := ingest.NewCalendar(cfg)
	if err != nil {
		return nil, err
	}
	in := csv.NewReader(r)
	header, err := in.Read()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", opt.File, err)
	}
	fallback := cmp.Or(cfg.Sheet.Site, strings.TrimSuffix(filepath.Base(opt.File), filepath.Ext(opt.File)))
	sites := map[string][]ingest.Record{}
	for {
		row, err := in.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", opt.File, err)
		}
		record, err := cleanRecord(header, row)
		if err = cmp.Or(err, record.Check(cal, opt.Now)); err != nil {
			line, _ := in.FieldPos(0)
			return nil, fmt.Errorf("%s:%d: %w", opt.File, line, err)
		}
		record.Site = cmp.Or(record.Site, fallback)
		sites[record.Site] = append(sites[record.Site], record)
	}
	var sheet Sheet
	for name, records := range sites {
		site := Site{ingest.SiteID(name), name, records}
		if opt.AllSites || cfg.Sheet.Site == "" || site.Is(cfg.Sheet.Site) {
			sheet.Sites = append(sheet.Sites, site)
		}
	}
	slices.SortFunc(sheet.Sites, func(a, b Site) int { return strings.Compare(a.ID, b.ID) })
	sheet.step, sheet.gap = inferStep(sheet.Sites, cfg)
	return &sheet, nil
}

func cleanRecord(header, row []string) (r ingest.Record, err error) {
	r.Effort = 1
	count := ingest.Value{Value: math.NaN()}
	for i, cell := range row {
		if cell == "" || cell == "NA" {
			continue
		}
		switch header[i] {
		case "time":
			r.Time, err = ingest.ParseTime(cell)
		case "site":
			r.Site = plain.FromCell(cell)
		case "trap":
			r.Trap = plain.FromCell(cell)
		case "species":
			count.Name = plain.FromCell(cell)
		case "count":
			count.Value, err = strconv.ParseFloat(cell, 64)
		case "effort":
			r.Effort, err = strconv.ParseFloat(cell, 64)
		default:
			v := ingest.Value{Name: plain.FromCell(header[i])}
			v.Value, err = strconv.ParseFloat(cell, 64)
			r.Covariates = append(r.Covariates, v)
		}
		if err != nil {
			return r, err
		}
	}
	if count.Name != "" {
		r.Counts = []ingest.Value{count}
	}
	return r, nil
}
