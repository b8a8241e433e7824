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
}

// NewSource returns a source with each text cut to the length of a name, or nil
// if both are empty.
func NewSource(via, problem string) *Source {
	if via == "" && problem == "" {
		return nil
	}
	cut := func(text string) string { return strings.ToValidUTF8(text[:min(len(text), limits.NameBytes)], "") }
	return &Source{Via: cut(via), Problem: cut(problem)}
}

// OrEmpty returns the source, or an empty one for nil.
func (s *Source) OrEmpty() Source {
	if s == nil {
		return Source{}
	}
	return *s
}
