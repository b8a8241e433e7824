//go:build unix

package faults

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// gardenCatches returns two years of a light trap's nights, as a list of catches
// and with every zero written.
func gardenCatches() (catches, whole []byte) {
	catches = []byte("Date,Site,Species,Count\n")
	whole = []byte("time,site,species,count\n")
	for week := range 104 {
		date := time.Date(2020, 1, 6+7*week, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		// Both are caught on the first night, as zeros begin at a species' first appearance.
		a, b := max(0, 12-week%26), max(0, 3-week%5)
		if a+b == 0 {
			catches = fmt.Appendf(catches, "%s,Garden,No moths,\n", date)
		}
		for species, count := range []int{a, b} {
			row := fmt.Sprintf("%s,Garden,moth %d,%d\n", date, species, count)
			whole = append(whole, row...)
			if count > 0 {
				catches = append(catches, row...)
			}
		}
	}
	return catches, whole
}

func TestAListOfCatchesIsPublishedAsItIsForecast(t *testing.T) {
	t.Parallel()
	catches, whole := gardenCatches()
	forecast := func(sheet []byte) string {
		return strings.TrimSpace(forecastd(t, sheet, slices.Concat([]string{"forecast", "-", "--json"}, modelFlags)...))
	}
	want := forecast(whole)
	if got := forecast(catches); got != want {
		t.Errorf("from the catches:\n%.400s\nwith every zero written:\n%.400s", got, want)
	}
	w := newWorker(t, "")
	w.start()
	c := rig.Dial(t, w.nats)
	c.Settle()
	forecastd(t, catches, "publish", "-", "--nats", w.nats)
	c.Expect(map[string]string{"Garden": want})
}
