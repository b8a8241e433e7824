package daemon

import (
	"slices"

	"github.com/forecastd/forecastd/online"
)

// encodeWithin encodes a message that holds predictions. If an outside server's
// max_payload is too small for it, the furthest leads are left out, as a warning for the
// coming weeks matters more than they do. It reports whether any was.
func encodeWithin(limit int, predictions *[]online.Prediction, encode func() []byte) (payload []byte, cut bool) {
	for {
		payload = encode()
		if len(payload) <= limit || len(*predictions) == 0 {
			return payload, cut
		}
		byLead := func(a, b online.Prediction) int { return a.Lead - b.Lead }
		furthest := slices.MaxFunc(*predictions, byLead).Lead
		if furthest == slices.MinFunc(*predictions, byLead).Lead {
			return payload, cut
		}
		*predictions = slices.DeleteFunc(*predictions, func(p online.Prediction) bool { return p.Lead == furthest })
		cut = true
	}
}
