package weather

import (
	"cmp"
	"encoding/json"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/facts"
)

// Record is all that is kept of a station: its own readings and the feed's, apart,
// so that neither overwrites the other. Either may be nil.
type Record struct {
	Own, Fed *Station
	Cover    Cover
}

// Readings is the kind of fact that stations and their users send. It makes a
// record's Own.
var Readings = facts.Kind[Record]{
	Name: "weather",
	Fact: Key,
	Check: func(m facts.Message) []ingest.Unusable {
		_, unusable := Decode(m.Payload, time.Unix(0, m.Stamp))
		return unusable
	},
	Fold: func(held Record, messages []facts.Message) Record {
		// A station keeps the spelling under which it was first sent.
		var log Log
		if held.Own != nil {
			log.Station = held.Own.ID
		}
		for _, m := range messages {
			reports, _ := Decode(m.Payload, time.Unix(0, m.Stamp))
			if len(reports) > 0 {
				log = Log{cmp.Or(log.Station, m.Key), append(log.Reports, reports...)}
			}
		}
		held.Own = held.Own.With(log.Station, log.Reports)
		return held
	},
}

// Deliveries is the kind of fact that the feed sends. It makes the rest of a record.
var Deliveries = facts.Kind[Record]{
	Name: "weather-feed",
	Fact: Key,
	Fold: func(held Record, messages []facts.Message) Record {
		var log Log
		for _, m := range messages {
			var delivery Delivery
			if json.Unmarshal(m.Payload, &delivery) != nil {
				continue // Only forecastd sends these.
			}
			if delivery.Replaces {
				held.Fed, log.Reports = nil, nil
			}
			log = Log{m.Key, append(log.Reports, delivery.Reports()...)}
			held.Cover = delivery.Cover
		}
		held.Fed = held.Fed.With(log.Station, log.Reports)
		return held
	},
}

// Station returns the station's own readings, with the feed's where they lack, or nil.
func (r Record) Station() *Station { return withFeed(r.Own, r.Fed) }
