package daemon_test

import (
	"testing"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// A release with format 1 told spellings apart, so its users moved a misspelt
// count with a value under one spelling and a null under the other.
func TestAValueStaysBesideAReleasedNull(t *testing.T) {
	t.Parallel()
	message := func(site, counts string) rig.Message {
		return rig.Message{Site: site, Payload: []byte(`{"time":"2020-06-01","counts":` + counts + `}`)}
	}
	moved := func(site string) []rig.Message {
		return []rig.Message{message(site, `{"moth":90}`), message(site, `{"Moth":90}`), message(site, `{"moth":null}`)}
	}
	r := start(t, testConfig(t))
	r.Send(moved("released")...)
	// Without its note of where format 1 ends, the stream is as that release left it.
	stream, err := r.JS.Stream(t.Context(), "TRAPS_COUNTS")
	rig.Must(t, err)
	settings := stream.CachedInfo().Config
	settings.Metadata = nil
	_, err = r.JS.UpdateStream(t.Context(), settings)
	rig.Must(t, err)
	r = r.without(t, "forecastd.db")
	r.Send(moved("later")...)

	clean := rig.Scenario{Clean: []sheet.Site{{ID: "released", Records: []ingest.Record{
		{Time: ingest.Date(2020, 6, 1), Effort: 1, Counts: []ingest.Value{{Name: "Moth", Value: 90}}},
	}}}}
	want := clean.Forecasts(t, r.cfg)
	want["later"] = noForecast("later")
	r.survivesEveryLoss(t, want)
}
