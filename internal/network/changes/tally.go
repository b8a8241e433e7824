package changes

import (
	"fmt"

	"github.com/forecastd/forecastd/internal/base/plain"
)

// Tally sorts a sheet's counts by what they do. A count whose effort alone
// differs is changed.
type Tally struct {
	New, Changed, Unchanged, Withdrawn int
	// NotCounted is the number of nulls to send that withdraw nothing.
	NotCounted int
	// Other is the number of covariates' readings and empty visits to send, and of
	// unchanged counts to send again without their unknown fields.
	Other int
}

// Add adds another tally.
func (t *Tally) Add(other Tally) {
	t.New += other.New
	t.Changed += other.Changed
	t.Unchanged += other.Unchanged
	t.Withdrawn += other.Withdrawn
	t.NotCounted += other.NotCounted
	t.Other += other.Other
}

// Differs reports whether there is anything to send.
func (t Tally) Differs() bool { return t != Tally{Unchanged: t.Unchanged} }

// String words the counts: "3 new, 1 changed, 1,200 unchanged, 0 withdrawn".
func (t Tally) String() string {
	return fmt.Sprintf("%s new, %s changed, %s unchanged, %s withdrawn",
		plain.Thousands(t.New), plain.Thousands(t.Changed), plain.Thousands(t.Unchanged), plain.Thousands(t.Withdrawn))
}
