// Package usage marks an error as a mistake in the command line, for which the
// program points to its help and exits with status 2.
package usage

import (
	"errors"
	"fmt"
)

type mistakeError struct{ error }

// Mark returns err as a mistake in the command line. It returns nil for nil.
func Mark(err error) error {
	if err == nil {
		return nil
	}
	return mistakeError{err}
}

// Errorf is [fmt.Errorf] for a mistake in the command line.
func Errorf(format string, args ...any) error { return Mark(fmt.Errorf(format, args...)) }

// Is reports whether err is, or wraps, a mistake in the command line.
func Is(err error) bool {
	_, marked := errors.AsType[mistakeError](err)
	return marked
}
