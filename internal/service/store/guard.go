package store

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// PanicError is how bbolt met a bad file. It wraps [ErrDamaged].
type PanicError struct {
	Cause string
	Stack []byte
}

func (p *PanicError) Error() string { return ErrDamaged.Error() + ": " + p.Cause }
func (p *PanicError) Unwrap() error { return ErrDamaged }

// guard turns the panics and memory faults with which bbolt meets a bad file into
// errors. Any other panic is a mistake in the program, and goes on with its stack.
func guard(run func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		// Only the mapped file can fault at an address. A nil pointer's error has none.
		_, fault := cause.(interface{ Addr() uintptr })
		if !fault && !beganInBolt() {
			panic(cause)
		}
		err = &PanicError{Cause: fmt.Sprint(cause), Stack: debug.Stack()}
	}()
	return run()
}

// beganInBolt reports whether bbolt raised the panic that is under way: whether
// its code comes before forecastd's, going outward from the panic.
func beganInBolt() bool {
	callers := make([]uintptr, 64)
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers)])
	pastPanic := false
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		switch {
		case !pastPanic:
			pastPanic = frame.Function == "runtime.gopanic"
		case strings.HasPrefix(frame.Function, "go.etcd.io/bbolt"):
			return true
		case strings.HasPrefix(frame.Function, "github.com/forecastd/"):
			return false
		}
	}
	return false
}
