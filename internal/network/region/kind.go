package region

import (
	"encoding/json"

	"github.com/forecastd/forecastd/internal/network/facts"
)

// Finished is the kind of fact that holds a site's finished years, under its id.
// The worker that owns the site derives it from the counts.
var Finished = facts.Kind[Years]{
	Name:    "years",
	Derived: true,
	Fold: func(held Years, messages []facts.Message) Years {
		for _, m := range messages {
			var packed []byte
			if json.Unmarshal(m.Payload, &packed) == nil {
				held = newYears(packed)
			}
		}
		return held
	},
}

// Message returns the payload of the fact that holds the years.
func (y Years) Message() []byte {
	payload, _ := json.Marshal(y.packed) // Bytes always can be.
	return payload
}
