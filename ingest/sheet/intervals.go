package sheet

import (
	"regexp"
	"strings"
)

// intervalForms rewrite an interval as its two ends, giving each what only the other says.
var intervalForms = []struct {
	pattern     *regexp.Regexp
	start, stop string
}{
	// ISO 8601, whose end may leave out the year and the month.
	{regexp.MustCompile(`^(\d{4}-\d\d-)(\d\d)/(\d\d)$`), "$1$2", "$1$3"},
	{regexp.MustCompile(`^(\d{4}-)(\d\d-\d\d)/(\d\d-\d\d)$`), "$1$2", "$1$3"},
	{regexp.MustCompile(`^(\d{4}-\d\d-\d\d[^/]*?) ?/ ?(\d{4}-\d\d-\d\d[^/]*)$`), "$1", "$2"},
	// June 18-24, 2015 and 18-24 June 2015.
	{regexp.MustCompile(`^(\pL+\.? )(\d\d?) ?[-–] ?(\d\d?)(,? \d{4})$`), "$1$2$4", "$1$3$4"},
	{regexp.MustCompile(`^(\d\d?)\.? ?[-–] ?(\d\d?)(\.? \pL+\.?,? \d{4}|\.\d\d?\.\d{4})$`), "$1$3", "$2$3"},
	// May 28 - June 4, 2015 and 28 May - 4 June 2015.
	{regexp.MustCompile(`^(\pL+\.? \d\d?|\d\d? \pL+\.?) ?(?:[-–]|to) ?(\pL+\.? \d\d?|\d\d? \pL+\.?)(,? \d{4})$`), "$1$3", "$2$3"},
	// Any two whole dates.
	{regexp.MustCompile(`^(.{6,}?)(?: (?:-|to|au|bis|al) | ?[–—] ?|--)(.{6,})$`), "$1", "$2"},
	{regexp.MustCompile(`^([\d./]{6,10})-([\d./]{6,10})$`), "$1", "$2"},
}

// splitInterval returns the ends of an interval of dates.
func splitInterval(text string) (start, stop string, ok bool) {
	isTimestamp := len(text) >= 10 && text[4] == '-' && !strings.ContainsAny(text, "/–—o") && !strings.Contains(text[10:], "- ") && !strings.Contains(text, "--")
	if len(text) < 11 || len(text) > 80 || isTimestamp {
		return "", "", false
	}
	for _, form := range intervalForms {
		if !form.pattern.MatchString(text) {
			continue
		}
		start, stop = form.pattern.ReplaceAllString(text, form.start), form.pattern.ReplaceAllString(text, form.stop)
		if isDate(start) && isDate(stop) {
			return start, stop, true
		}
	}
	return "", "", false
}

func isInterval(text string) bool {
	_, _, ok := splitInterval(text)
	return ok
}

// needsYear reports whether text is a date or an interval, but for its year.
func needsYear(text string) bool {
	return lacksYear(text) || !isDate(text) && isInterval(text+" 2000")
}

// splitIntervals returns a column's ends and starts, if it holds any interval.
// A cell that is one date has no start.
func (r *reader) splitIntervals(c *column) (stops, starts *column) {
	stops = &column{header: c.header, place: c.place, ids: c.ids, values: make([]string, len(c.values))}
	starts = &column{header: c.header, place: c.place, ids: c.ids, values: make([]string, len(c.values))}
	example := ""
	for id, text := range c.values {
		start, stop, ok := splitInterval(text)
		if !ok {
			stops.values[id] = text
			continue
		}
		stops.values[id] = stop
		if start != stop {
			starts.values[id] = start
		}
		example = text
	}
	if example == "" {
		return c, nil
	}
	r.notef("read intervals such as %s as the days from setting a trap to emptying it", quote(example))
	return stops, starts
}

// includeLastDays starts each interval a day earlier if they run as June 1-7, June 8-14
// do. Those are weeks, though the ends of each are six days apart.
func (r *reader) includeLastDays(stops, starts *times) {
	ends := map[int]bool{}
	for id, stop := range stops.parsed {
		if stops.faults[id] == "" {
			ends[stop.day()] = true
		}
	}
	dayAfter, sameDay := 0, 0
	for id, start := range starts.parsed {
		switch {
		case starts.faults[id] != "":
		case ends[start.day()] || stops.parsed[id].day()-start.day() < 4:
			sameDay++
		case ends[start.day()-1]:
			dayAfter++
		}
	}
	if dayAfter <= 3*sameDay {
		return
	}
	r.notef("each interval begins the day after another ends, so both its first and last days count as effort")
	for id := range starts.parsed {
		starts.parsed[id].time.Seconds -= secondsPerDay
	}
}
