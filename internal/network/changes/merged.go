package changes

import (
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
)

// Merged serves a sheet in which several sites may be one of the network's, as
// they are after a merge. Each is compared with all that is stored for that one, so none
// may withdraw the others' counts, and only the first what they all lack.
type Merged struct {
	records map[string][]ingest.Record
	// replaced holds the present ids of the sites that have been given the span.
	replaced map[string]bool
}

// NewMerged prepares to compare a sheet's sites.
func NewMerged(sites []sheet.Site) *Merged {
	m := &Merged{records: make(map[string][]ingest.Record, len(sites)), replaced: map[string]bool{}}
	for _, site := range sites {
		m.records[site.ID] = site.Records
	}
	return m
}

// Options completes the options for one of the sheet's sites. ids are all that the
// network knows it by, the present one first, and span is what to replace, or nil.
func (m *Merged) Options(options Options, site string, ids []string, span *Span) Options {
	for _, id := range ids {
		if id != site {
			options.Elsewhere = append(options.Elsewhere, m.records[id]...)
		}
	}
	if !m.replaced[ids[0]] {
		m.replaced[ids[0]] = true
		options.Replace = span
	}
	return options
}
