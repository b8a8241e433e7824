package sheet

import (
	"math"
	"testing"
	"time"

	"github.com/forecastd/forecastd/ingest"
)

var dateCases = []struct {
	style      dateStyle
	text, want string
}{
	{text: "2015-05-19", want: "2015-05-19"},
	{text: "2015/5/19", want: "2015-05-19"},
	{text: "May 19, 2015", want: "2015-05-19"},
	{text: "Tuesday, 19th of May 2015", want: "2015-05-19"},
	{text: "19-May-15", want: "2015-05-19"},
	{text: "19MAY98", want: "1998-05-19"},
	{text: "1er août 2015", want: "2015-08-01"},
	{text: "3. März 2015", want: "2015-03-03"},
	{text: "2015年5月19日", want: "2015-05-19"},
	{text: "20150519", want: "2015-05-19"},
	{text: "20150519.0", want: "2015-05-19"},
	{text: "2015-W21", want: "2015-05-18"},
	{text: "2015-W21-2", want: "2015-05-19"},
	{text: "Week 21, 2015", want: "2015-05-18"},
	{text: "2015-139", want: "2015-05-19"},
	{text: "Sept 2015", want: "2015-09-01"},
	{text: "1962", want: "1962-01-01"},
	{text: "42143", want: "2015-05-19"},
	{text: "42143.75", want: "2015-05-19T18:00:00"},
	{text: "2015-05-19 08:30:00 UTC", want: "2015-05-19T08:30:00Z"},
	{text: "2015-05-19T08:30:00-06:00", want: "2015-05-19T14:30:00Z"},
	{dateStyle{from1904: true}, "40681", "2015-05-19"},
	{dateStyle{order: "mdy"}, "5/19/2015 12:05 AM", "2015-05-19T00:05:00"},
	{dateStyle{order: "mdy"}, "5/19/2015 2:05:09 pm", "2015-05-19T14:05:09"},
	{dateStyle{order: "dmy"}, "19052015", "2015-05-19"},
	{dateStyle{order: "ymd"}, "15/05/19", "2015-05-19"},
	{dateStyle{order: "year-week"}, "201521", "2015-05-18"},
	{dateStyle{order: "year-week"}, "2015-05", "2015-01-26"},
	// By the CDC's rule, week 1 is the first Sunday-to-Saturday week with four days in the year.
	{dateStyle{cdc: true}, "2014-W53", "2014-12-28"},
	{dateStyle{cdc: true}, "2015-W01", "2015-01-04"},
	{style: dateStyle{cdc: true}, text: "2015-W53"},
	{text: "2014-W53"},
	{text: "2015-W00"},
	{text: "May-15"},
	{text: "19 May 2015?"},
	{text: "12-19 May 2015"},
	{text: "3 jui 2015"},
	{text: "2015-05-19 25:00"},
	{text: "2015-05-19 08:00 PST"},
	{text: "-42143"},
}

func TestDates(t *testing.T) {
	for _, c := range dateCases {
		got, _, err := c.style.parse(c.text)
		if (err != nil) != (c.want == "") || err == nil && got.String() != c.want {
			t.Errorf("%q: got %s, %v; want %q", c.text, got, err, c.want)
		}
	}
}

func TestWeeksAgreeWithTheStandardLibrary(t *testing.T) {
	for day := time.Date(1700, 1, 4, 0, 0, 0, 0, time.UTC); day.Year() < 2100; day = day.AddDate(0, 0, 7) {
		if got, err := (dateStyle{}).weekStart(day.ISOWeek()); err != nil || !got.Equal(day) {
			t.Fatalf("the week of %s starts on %s, %v", day, got, err)
		}
	}
}

func FuzzDate(f *testing.F) {
	for i, c := range dateCases {
		f.Add(c.text, uint8(i))
	}
	f.Fuzz(func(t *testing.T, text string, n uint8) {
		style := dateStyle{order: []string{"", "dmy", "mdy", "ymd", "year-week"}[n%5], cdc: n&8 != 0, from1904: n&16 != 0}
		got, _, err := style.parse(text)
		if year := time.Unix(got.Seconds, 0).UTC().Year(); err != nil || year < 0 || year > 9999 {
			return
		}
		if again, _, err := style.parse(got.String()); err != nil || again != got {
			t.Errorf("%q is %s, which reads back as %s, %v", text, got, again, err)
		}
		if again, err := ingest.ParseTime(got.String()); err != nil || again != got {
			t.Errorf("%q is %s, which a message would read as %s, %v", text, got, again, err)
		}
	})
}

func TestNumbers(t *testing.T) {
	no := math.NaN()
	for text, want := range map[string][2]float64{
		"12": {12, 12}, "1,234": {1234, 1.234}, "1.234": {1.234, 1234}, "0,123": {no, 0.123}, "1.2345": {1.2345, no},
		"1,234.5": {1234.5, no}, "1.234,5": {no, 1234.5}, "1'234'567": {1234567, 1234567}, "12,34,567": {1234567, no},
		"1,5E+3": {no, 1500}, "−2.5": {-2.5, no}, "１２": {12, 12},
		"1 2": {no, no}, "1,234 567": {no, no}, "1_000": {no, no}, "Inf": {no, no}, "10²": {no, no}, "3-5": {no, no},
	} {
		if point, comma := bothWays(text); formatNumber(point) != formatNumber(want[0]) || formatNumber(comma) != formatNumber(want[1]) {
			t.Errorf("%q: got %v and %v, want %v", text, point, comma, want)
		}
	}
}
