package plain

import (
	"fmt"
	"io"
)

// Tell prints a notice or a warning as one line that is safe for a terminal. A
// notice that cannot be written is no reason to stop, so there is no error.
func Tell(w io.Writer, format string, args ...any) {
	fmt.Fprintln(w, Terminal(fmt.Sprintf(format, args...)))
}
