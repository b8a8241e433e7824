package weather

// Fields is a set of a day's values.
type Fields uint8

// The values of a day.
const (
	MinField Fields = 1 << iota
	MaxField
	RainField
	AllFields = MinField | MaxField | RainField
)

// Report is what a message or a row of a file says of a day. It sets the values in
// Sets, withdrawing those that are NaN, and leaves the others as they were.
type Report struct {
	Day
	Sets Fields
}

// Over returns an earlier state of the day with the report laid over it.
func (r Report) Over(day Day) Day {
	if r.Sets&MinField != 0 {
		day.Min = r.Min
	}
	if r.Sets&MaxField != 0 {
		day.Max = r.Max
	}
	if r.Sets&RainField != 0 {
		day.Rain = r.Rain
	}
	return day
}

// Log is a station's reports, in the order in which they were made.
type Log struct {
	// Station is the station's id.
	Station string
	Reports []Report
}

// Replay returns the station as the reports leave it, or nil if they leave no value.
func (l Log) Replay() *Station { return (*Station)(nil).With(l.Station, l.Reports) }
