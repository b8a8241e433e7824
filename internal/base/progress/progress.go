// Package progress shows how far long work has come, on a terminal only.
package progress

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Bar is a progress bar that is safe for concurrent use. A nil Bar shows nothing.
type Bar progressbar.ProgressBar

// IsTerminal reports whether w is a terminal.
func IsTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// New returns a bar of total steps on w, or nil where w is not a terminal.
func New(w io.Writer, label string, total int) *Bar {
	if !IsTerminal(w) || total <= 0 {
		return nil
	}
	return (*Bar)(progressbar.NewOptions(total,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetDescription(label),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish()))
}

// Add advances the bar by n steps.
func (b *Bar) Add(n int) {
	if b != nil {
		_ = (*progressbar.ProgressBar)(b).Add(n) // The work matters more than its bar.
	}
}

// Close takes the bar off the screen.
func (b *Bar) Close() {
	if b != nil {
		_ = (*progressbar.ProgressBar)(b).Finish() // As in Add.
	}
}
