package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/internal/base/plain"
)

// A report collects problems, so that one run names them all.
type report struct {
	problems []problem
	// places says where each key that is not at its default was set.
	places map[string]place
}

// A place is a line of a file, a variable or a flag.
type place struct {
	source string
	line   int
}

type problem struct {
	place
	key, text string
}

// add records a problem with a dotted key. The text gives the cause and then,
// after a semicolon, the remedy.
func (r *report) add(key, format string, args ...any) {
	// A key with no place of its own takes that of the nearest table around it.
	at := key
	for r.places[at].source == "" && strings.Contains(at, ".") {
		at = at[:strings.LastIndex(at, ".")]
	}
	r.problems = append(r.problems, problem{r.places[at], key, fmt.Sprintf(format, args...)})
}

// addAt records a problem that belongs to no key, such as bad syntax.
func (r *report) addAt(at place, text string) {
	r.problems = append(r.problems, problem{place: at, text: text})
}

func (r *report) require(ok bool, key, format string, args ...any) {
	if !ok {
		r.add(key, format, args...)
	}
}

func (r *report) oneOf(key, value string, choices ...string) {
	r.require(slices.Contains(choices, value), key, "%q is not a choice; use one of %s", value, strings.Join(choices, ", "))
}

// err returns the problems, one a line and in the file's order, or nil.
func (r *report) err() error {
	if len(r.problems) == 0 {
		return nil
	}
	slices.SortStableFunc(r.problems, func(a, b problem) int {
		return cmp.Or(cmp.Compare(a.line, b.line), cmp.Compare(a.key, b.key))
	})
	lines := make([]string, len(r.problems))
	for i, p := range r.problems {
		source := p.source
		if p.line > 0 {
			source = fmt.Sprintf("%s:%d", source, p.line)
		}
		parts := slices.DeleteFunc([]string{source, p.key, p.text}, func(s string) bool { return s == "" })
		lines[i] = plain.Terminal(strings.Join(parts, ": "))
	}
	return errors.New(strings.Join(lines, "\n"))
}
