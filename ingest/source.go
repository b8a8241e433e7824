package ingest

import (
	"strings"

	"github.com/forecastd/forecastd/internal/base/limits"
)

// Source is what a record says of how its values came. It is kept with them, and
// changes no forecast.
type Source struct {
	// Via is the id of the link through which they were sent.
	Via string
	// Problem says what was wrong with the trap.
	Problem string
	// Unknown names the record's fields that meant nothing, separated by commas.
	Unknown string
}

// NewSource returns a source with each text cut to the length of a name, or nil
// if both are empty.
func NewSource(via, problem string) *Source {
	if via == "" && problem == "" {
		return nil
	}
	return &Source{Via: cutToName(via), Problem: cutToName(problem)}
}

func cutToName(text string) string {
	return strings.Clone(strings.ToValidUTF8(text[:min(len(text), limits.NameBytes)], ""))
}

// withUnknown returns the source with the names of some fields, as many as fit in
// the length of a name.
func (s *Source) withUnknown(fields []string) *Source {
	if len(fields) == 0 {
		return s
	}
	source := s.OrEmpty()
	source.Unknown = cutToName(strings.Join(fields, ","))
	return &source
}

// OrEmpty returns the source, or an empty one for nil.
func (s *Source) OrEmpty() Source {
	if s == nil {
		return Source{}
	}
	return *s
}
