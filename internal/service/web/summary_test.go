package web

import (
	"encoding/json"
	"errors"
	"net/http"
	"reflect"
	"testing"

	"github.com/forecastd/forecastd/online"
)

// A change to the forecast message may break what the cutting of bytes relies on.
func TestOnlyLaterIntervalsAreCut(t *testing.T) {
	r := newRig(t, withThreshold)
	r.post("north", `{"time": "2024-06-03", "counts": {"Cydia pomonella": 12, "\"lead\":1,\"intervals\":[": 3}}`).want(http.StatusOK)
	payload := must(r.Latest(t.Context(), "north"))
	var got, want online.Forecast
	if err := errors.Join(json.Unmarshal(withoutLaterIntervals(payload), &got), json.Unmarshal(payload, &want)); err != nil {
		t.Fatal(err)
	}
	for i, p := range want.Forecasts {
		if p.Lead > 1 {
			want.Forecasts[i].Intervals = []online.Interval{}
		}
	}
	if len(want.Observed) != 2 || !reflect.DeepEqual(got, want) {
		t.Errorf("got\n%+v\nwant\n%+v", got, want)
	}
}
