package problems

import (
	"fmt"
	"math"
	"strings"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

// knownFields are those of a count message.
var knownFields = []string{"site", "time", "start", "trap", "effort", "counts", "covariates", "trap_problem"}

// otherWords gives the field for which people use another word, without separators.
var otherWords = map[string]string{
	"days": "effort", "day": "effort", "trapdays": "effort", "nights": "effort", "trapnights": "effort",
	"duration": "effort", "exposure": "effort", "interval": "effort", "hours": "effort", "traps": "effort",
	"from": "start", "since": "start", "set": "start", "startdate": "start", "starttime": "start",
	"trapid": "trap", "trapname": "trap", "name": "site", "sitename": "site", "date": "time", "timestamp": "time",
	"problem": "trap_problem", "temperature": "covariates", "temp": "covariates", "humidity": "covariates",
}

var separators = strings.NewReplacer("_", "", "-", "", " ", "")

// meantField returns the field of a count message that an unknown one may stand for, or "".
func meantField(field string) string {
	if meant, found := otherWords[separators.Replace(names.Key(field))]; found {
		return meant
	}
	return likely(field, knownFields)
}

// mostFields bounds the unknown fields listed for a site.
const mostFields = 10

// unknownFields finds the fields that meant nothing, in the records whose values still stand.
func unknownFields(periods []*ledger.Period) (found []Problem) {
	times := map[string][]ingest.Time{}
	for _, period := range periods {
		for i := range period.Entries {
			e := &period.Entries[i]
			if e.Source == nil || e.Source.Unknown == "" || math.IsNaN(e.Value) {
				continue
			}
			for field := range strings.SplitSeq(e.Source.Unknown, ",") {
				switch seen := times[field]; {
				case len(seen) == 0 && len(times) >= mostFields:
				case len(seen) == 0 || seen[len(seen)-1] != e.Time:
					times[field] = append(seen, e.Time)
				}
			}
		}
	}
	for field, seen := range times {
		found = append(found, unknownField(field, seen))
	}
	return found
}

func unknownField(field string, times []ingest.Time) Problem {
	p := Problem{Kind: UnknownField, Name: field, Nearest: meantField(field)}
	p.Summary = fmt.Sprintf("The field %q means nothing in a count, and was passed over %s.", field, whenOf(times)) + didYouMean(p.Nearest)
	switch p.Nearest {
	case "":
		p.Mend = "Send those counts again without it."
	case "trap":
		p.Mend = `Withdraw those counts by sending null for each, and send them again with "trap".`
	case "covariates":
		p.Mend = `Send those counts again with it inside "covariates".`
	default:
		p.Mend = fmt.Sprintf("Send those counts again with %q in its place.", p.Nearest)
	}
	p.Mend += fmt.Sprintf(" If it is harmless, add %q to ignore_problems.", UnknownField+"/"+field)
	return p
}
