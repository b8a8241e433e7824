package web

import (
	"bytes"
	"context"
	"maps"
	"slices"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/registry"
)

// tablePreview is what a site table would change.
type tablePreview struct {
	Lines []string
	// Rows lists the first of the sites that are described anew, of All.
	Rows []describedSite
	All  int
}

type describedSite struct {
	Name        string
	Differences []difference
}

type difference struct{ Field, Old, New string }

func (s *Server) planTable(ctx context.Context, view *uploadView, content []byte) (plan, error) {
	listings, err := s.readTable(view, content)
	if err != nil {
		return plan{}, unusable(err)
	}
	d, err := s.opts.Office.Directory(ctx)
	if err != nil {
		return plan{}, err
	}
	table, err := d.PlanTable(ctx, listings, nil)
	if err != nil {
		return plan{}, refuseIfTheirs(err)
	}
	view.Table = &tablePreview{Lines: table.Lines(false), All: len(table.Messages)}
	var text []byte
	for i, m := range table.Messages {
		text = append(append(text, m.Key...), m.Payload...)
		if i < previewRows {
			change, _ := registry.DecodeChange(m.Payload) // It has just been encoded.
			old := d.Registry.Site(d.Registry.SiteID(m.Key))
			view.Table.Rows = append(view.Table.Rows, describedSite{m.Key, differences(old, d.Registry.After(m.Key, change))})
		}
	}
	return plan{text, func(ctx context.Context) error {
		view.Table.Lines = table.Lines(true)
		return s.opts.Office.SendFacts(ctx, table.Messages)
	}}, nil
}

func (s *Server) readTable(view *uploadView, content []byte) ([]registry.Listing, error) {
	cfg, err := view.Form.apply(s.opts.Config)
	if err != nil {
		return nil, err
	}
	table, err := sheet.ReadSiteTable(bytes.NewReader(content), cfg)
	if err != nil {
		return nil, err
	}
	view.Notices = table.Notices
	return registry.Listings(table)
}

func differences(old, next registry.Description) []difference {
	var list []difference
	before, after := fieldsOf(old), fieldsOf(next)
	for _, field := range descriptionFields {
		list = append(list, difference{field, before[field], after[field]})
	}
	species := slices.AppendSeq(slices.Collect(maps.Keys(next.Thresholds)), maps.Keys(old.Thresholds))
	slices.SortStableFunc(species, compareNames)
	for _, name := range slices.CompactFunc(species, names.Same) {
		was, _ := names.Find(old.Thresholds, name)
		is, _ := names.Find(next.Thresholds, name)
		list = append(list, difference{name + " threshold", thresholdText(was), thresholdText(is)})
	}
	return slices.DeleteFunc(list, func(d difference) bool { return d.Old == d.New })
}
