package changes

import (
	"testing"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
)

func TestNameToSend(t *testing.T) {
	for _, c := range []struct {
		sheet, knownID, knownName, want string
		clash                           bool
	}{
		{sheet: "north field", knownID: "North-Field", knownName: "North Field"},
		{sheet: "North-Field", knownID: "North-Field", knownName: "North Field"},
		{sheet: "north", knownID: "North"},
		{sheet: "North Field", knownID: "North-Field", want: "North Field"},
		{sheet: "North/Field", knownID: "North-Field", knownName: "North Field", clash: true},
	} {
		got, err := nameToSend(sheet.Site{ID: ingest.SiteID(c.sheet), Name: c.sheet}, c.knownID, c.knownName)
		if got != c.want || (err != nil) != c.clash {
			t.Errorf("%+v: name %q, error %v", c, got, err)
		}
	}
}
