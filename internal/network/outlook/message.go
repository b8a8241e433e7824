package outlook

import (
	"encoding/json"
	"fmt"
	"math"

	"github.com/forecastd/forecastd/online"
)

// The events that need no [pests] table. Any other event is a stage, by its name.
const (
	// Onset is the day on which 5% of the season year's catch is in.
	Onset = "onset"
	// Peak is the day on which the next flight peaks or, after the last, that one did.
	Peak = "peak"
	// Threshold is the day on which the species first passes its threshold.
	Threshold = "threshold"
)

// What the date of an event rests on.
const (
	// FromCalendar is the dates of earlier years, and this year's counts.
	FromCalendar = "calendar"
	// FromDegreeDays is the weather, with or without those.
	FromDegreeDays = "degree-days"
	// FromCounts is this year's counts, or the forecast of them.
	FromCounts = "counts"
	// FromRegion is the usual season of the site's region.
	FromRegion = "region"
)

// Outlook is the message that says what to expect at a site from a day on. Its
// dates are written as 2006-01-02, and its lists are never null.
type Outlook struct {
	Schema int `json:"schema"`
	// ID is derived from the rest of the message.
	ID   string `json:"id"`
	Site string `json:"site"`
	// Name is the site's display name, where it differs from its id.
	Name string `json:"name,omitempty"`
	AsOf string `json:"as_of"`
	// Origin is the first day of the latest period with a count, if there is one.
	Origin string `json:"origin,omitempty"`
	Step   string `json:"step"`
	// Unit is that of the rates, such as "per trap-day". It is empty before the first count.
	Unit string `json:"unit"`
	// Forecasts is sorted by species, then by lead. Leads count from Origin.
	Forecasts []online.Prediction `json:"forecasts"`
	// Events is sorted by species, then by date. What cannot be told is left out.
	Events []Event `json:"events"`
	// DegreeDays is sorted by species.
	DegreeDays []DegreeDays `json:"degree_days"`
}

// Event is the date of something in a species' season.
type Event struct {
	Species string `json:"species"`
	// Event is [Onset], [Peak], [Threshold] or the name of a stage.
	Event     string     `json:"event"`
	Median    string     `json:"median"`
	Intervals []Interval `json:"intervals"`
	// Probability is the chance that the threshold is passed, or the stage
	// reached, in this season. The dates are those if it is.
	Probability *float64 `json:"probability,omitempty"`
	// Past says that the median is before the outlook's day.
	Past bool `json:"past,omitempty"`
	// Usual is the date by the calendar rule: the median of the last ten years'.
	Usual string `json:"usual,omitempty"`
	// Basis is [FromCalendar], [FromDegreeDays], [FromCounts] or [FromRegion].
	Basis string `json:"basis"`
}

// Likely returns the interval that people are shown: the one nearest to 80%.
func (e Event) Likely() Interval {
	likely := Interval{Lower: e.Median, Upper: e.Median}
	for _, interval := range e.Intervals {
		if math.Abs(interval.Level-0.8) < math.Abs(likely.Level-0.8) {
			likely = interval
		}
	}
	return likely
}

// MayBePast reports whether an event that is expected on or after a date could well
// have come before it, unseen: since the last count, or with the traps not yet out.
func (e Event) MayBePast(asOf string) bool { return !e.Past && e.Likely().Lower < asOf }

// Presumed reports whether an event's date is past, although neither counts nor
// readings have shown that it came.
func (e Event) Presumed() bool {
	likely := e.Likely()
	return e.Past && e.Basis != FromCounts && likely.Lower != likely.Upper
}

// Interval is a central interval of dates, which includes both of its ends.
type Interval struct {
	Level float64 `json:"level"`
	Lower string  `json:"lower"`
	Upper string  `json:"upper"`
}

// DegreeDays is the warmth that a species has had in this season.
type DegreeDays struct {
	Species string `json:"species"`
	// Start and Through are the first and last days summed. Through is the
	// outlook's day, or the day before while that one has no reading.
	Start   string  `json:"start"`
	Through string  `json:"through"`
	Sum     float64 `json:"sum"`
	// Usual and LastYear are the sums over the same dates of earlier years.
	Usual    *float64 `json:"usual,omitempty"`
	LastYear *float64 `json:"last_year,omitempty"`
	// Scale is "C" or "F", for the sums and for Lower, the temperature above which they count.
	Scale string  `json:"scale"`
	Lower float64 `json:"lower"`
	// Station names the weather station, and Filled is the number of days summed
	// for which it has no reading, so that its normals stand in.
	Station string `json:"station,omitempty"`
	Filled  int    `json:"filled,omitempty"`
}

// AppendJSON appends the message to dst as one line of JSON, without a newline.
// No outlook holds a NaN or an infinity. For a message that does, it appends
// {"error":"…"}, which fits no outlook's schema.
func (o *Outlook) AppendJSON(dst []byte) []byte {
	text, err := json.Marshal(o)
	if err != nil {
		return fmt.Appendf(dst, `{"error":%q}`, err)
	}
	return append(dst, text...)
}
