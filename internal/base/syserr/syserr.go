// Package syserr recognises the system's errors for which forecastd has advice.
// Windows has codes of its own for them, which do not match package syscall's names.
package syserr

import (
	"errors"
	"slices"
	"strings"
	"syscall"
)

// A Cause is one kind of failure, as the codes that this system has for it.
type Cause []syscall.Errno

// Of reports whether err has this cause.
func (c Cause) Of(err error) bool {
	return slices.ContainsFunc(c, func(code syscall.Errno) bool { return errors.Is(err, code) })
}

// In reports whether a line of a log tells of this cause. It compares with the
// system's own wording, so it holds in any language.
func (c Cause) In(line string) bool {
	return slices.ContainsFunc(c, func(code syscall.Errno) bool { return strings.Contains(line, code.Error()) })
}
