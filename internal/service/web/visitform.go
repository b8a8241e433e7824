package web

import (
	"fmt"
	"net/url"
	"strings"

	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/visits"
)

// readVisitForm reads what templates/private/form.html sends. The boxes of trap i
// are named NAME.i, and those of its row j NAME.i.j.
func readVisitForm(sent url.Values) *visits.Form {
	typed := func(name string) visits.Field { return visits.Field{Text: names.Clean(sent.Get(name))} }
	f := &visits.Form{Date: typed("date"), Note: typed("note"), Corrects: sent.Get("corrects"), Asked: strings.Fields(sent.Get("asked"))}
	for i := 0; sent.Has(fmt.Sprint("trap.", i)); i++ {
		of := func(name string) string { return fmt.Sprint(name, ".", i) }
		trap := visits.Trap{
			Name:    sent.Get(of("trap")),
			Spare:   sent.Has(of("spare")),
			Habit:   visits.Habit(sent.Get(of("habit"))),
			Effort:  typed(of("effort")),
			Problem: sent.Has(of("problem")),
		}
		for j := 0; sent.Has(fmt.Sprint(of("species"), ".", j)); j++ {
			at := func(name string) string { return fmt.Sprint(of(name), ".", j) }
			trap.Rows = append(trap.Rows, visits.Row{Species: sent.Get(at("species")), Count: typed(at("count")), Was: sent.Get(at("was"))})
		}
		if len(trap.Rows) == 0 {
			break
		}
		f.Traps = append(f.Traps, trap)
	}
	return f
}
