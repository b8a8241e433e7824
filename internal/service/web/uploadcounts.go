package web

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/changes"
	"github.com/forecastd/forecastd/internal/network/directory"
	"github.com/forecastd/forecastd/internal/network/input"
)

// A preview lists up to previewRows of a kind of thing, and shows sampleRows of the counts.
const (
	previewRows = 50
	sampleRows  = 6
)

// countsPreview is how a sheet of counts was understood, and what it would change.
type countsPreview struct {
	Summary string
	Sample  []sampleRow
	changes.Tally
	NewSites, NewSpecies []newName
	// Sites lists the first of those that change, of ChangedSites.
	Sites        []siteChange
	ChangedSites int
	Edits        []siteEdit
}

type sampleRow struct {
	Site, Trap string
	Time       ingest.Time
	ingest.Value
	Effort float64
}

// newName is a name that the network has not had, and a known one that it may be a slip for.
type newName struct{ Name, Like string }

type siteChange struct {
	Name string
	changes.Site
}

type siteEdit struct {
	Name string
	changes.Edit
}

func (s *Server) planCounts(ctx context.Context, view *uploadView, content []byte) (plan, error) {
	sites, err := s.readCounts(view, content)
	if err != nil {
		return plan{}, err
	}
	shown := make([]string, len(sites))
	for i := range sites {
		shown[i] = sites[i].Name
	}
	d, err := s.opts.Office.Directory(ctx)
	if err == nil {
		err = d.Match(ctx, sites)
	}
	if err != nil {
		return plan{}, refuseIfTheirs(err)
	}
	network := s.network()
	options := changes.Options{Calendar: s.calendar, Species: func(name string) string {
		present, _ := network.Registry.Species(name)
		return present
	}}
	var span *changes.Span
	if view.Form.Replace {
		span = changes.SpanOf(s.calendar, sites)
	}
	merged := changes.NewMerged(sites)
	var toSend []sheet.Site
	species := map[string]string{}
	for i, site := range sites {
		id := network.Registry.SiteID(site.ID)
		stored, err := s.storedRecords(ctx, d, id)
		if err != nil {
			return plan{}, err
		}
		changed := changes.Compare(site.Records, stored, merged.Options(options, site.ID, network.Registry.IDs(site.ID), span))
		if _, err := network.Periods(sheet.Site{ID: id, Records: slices.Concat(stored, changed.Send)}); err != nil {
			return plan{}, unusable(fmt.Errorf("site %s: %w", shown[i], err))
		}
		view.Counts.add(shown[i], changed)
		if !d.Has(id) {
			view.Counts.addSite(shown[i], id, d.IDs)
		}
		for _, name := range changed.Species {
			species[names.Key(name)] = name
		}
		if len(changed.Send) > 0 {
			changed.Send[0].Site = site.Name // It need travel only once.
			toSend = append(toSend, sheet.Site{ID: site.ID, Records: changed.Send})
		}
	}
	if err := s.noteNewSpecies(ctx, view.Counts, species); err != nil || len(toSend) == 0 {
		return plan{}, err
	}
	text, err := json.Marshal(toSend)
	return plan{text, func(ctx context.Context) error { return s.opts.Office.SendSites(ctx, toSend) }}, err
}

func (s *Server) readCounts(view *uploadView, content []byte) ([]sheet.Site, error) {
	cfg, err := view.Form.apply(s.opts.Config)
	if err != nil {
		return nil, unusable(err)
	}
	read, err := sheet.Read(bytes.NewReader(content), cfg, sheet.Options{File: view.File, Now: time.Now()})
	view.Notices, view.Bad = read.Notices, read.Bad[:min(len(read.Bad), previewRows)]
	if err != nil {
		return nil, unusable(err)
	}
	var warnings strings.Builder
	input.Source{Notices: &warnings}.WarnOfDaemonStep(cfg, read)
	view.Notices = slices.AppendSeq(view.Notices, strings.Lines(warnings.String()))
	for i, notice := range view.Notices {
		view.Notices[i] = strings.TrimSpace(notice)
	}
	view.Counts = &countsPreview{Summary: read.Summary, Sample: sampleOf(read.Sites)}
	return read.Sites, nil
}

// sampleOf returns the first counts of the first site and the last of the last.
func sampleOf(sites []sheet.Site) []sampleRow {
	if len(sites) == 0 {
		return nil
	}
	rowsOf := func(site sheet.Site) (rows []sampleRow) {
		for _, r := range site.Records {
			for _, count := range r.Counts {
				rows = append(rows, sampleRow{site.Name, r.Trap, r.Time, count, r.Effort})
			}
		}
		return rows
	}
	rows := rowsOf(sites[0])
	if len(sites) > 1 {
		rows = append(rows, rowsOf(sites[len(sites)-1])...)
	}
	if len(rows) > sampleRows {
		rows = slices.Delete(rows, sampleRows/2, len(rows)-sampleRows/2)
	}
	return rows
}

func (s *Server) storedRecords(ctx context.Context, d *directory.Directory, id string) ([]ingest.Record, error) {
	if !d.Has(id) {
		return nil, nil
	}
	return s.opts.Network.Records(ctx, id)
}

func (p *countsPreview) add(name string, changed changes.Site) {
	p.Add(changed.Tally)
	if changed.Differs() {
		p.ChangedSites++
	}
	if changed.Differs() && len(p.Sites) < previewRows {
		p.Sites = append(p.Sites, siteChange{name, changed})
	}
	for _, edit := range changed.Edits[:min(len(changed.Edits), previewRows-len(p.Edits))] {
		p.Edits = append(p.Edits, siteEdit{name, edit})
	}
}

func (p *countsPreview) addSite(name, id string, known []string) {
	if len(p.NewSites) >= previewRows {
		known = nil // It is only counted.
	}
	p.NewSites = append(p.NewSites, newName{name, likeliest(id, known)})
}

// likeliest returns the known name that is one typo from a name, or "".
func likeliest(name string, known []string) string {
	if nearest, typos := names.Nearest(name, known); typos == 1 {
		return nearest
	}
	return ""
}

// noteNewSpecies lists those of some species, by key, that no site has.
func (s *Server) noteNewSpecies(ctx context.Context, p *countsPreview, species map[string]string) error {
	summaries, err := s.everySite(ctx)
	known := speciesOf(summaries)
	for _, name := range known {
		delete(species, names.Key(name))
	}
	for _, name := range slices.Sorted(maps.Values(species)) {
		p.NewSpecies = append(p.NewSpecies, newName{name, likeliest(name, known)})
	}
	return err
}
