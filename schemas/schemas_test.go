package schemas_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/models/sim"
	"github.com/forecastd/forecastd/online"
	"github.com/forecastd/forecastd/schemas"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// compile returns a check of messages. A closed one also refuses the fields
// that the schema does not describe, so that none is sent undocumented.
func compile(name string, closed bool) func(message []byte) error {
	text := must(schemas.Files.ReadFile(name))
	if closed {
		text = bytes.ReplaceAll(text, []byte(`"properties":`), []byte(`"additionalProperties": false, "properties":`))
	}
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	if err := compiler.AddResource(name, must(jsonschema.UnmarshalJSON(bytes.NewReader(text)))); err != nil {
		panic(err)
	}
	schema := must(compiler.Compile(name))
	return func(message []byte) error {
		return schema.Validate(must(jsonschema.UnmarshalJSON(bytes.NewReader(message))))
	}
}

func TestCountSchemaAgreesWithTheDecoder(t *testing.T) {
	check, calendar := compile("count.json", false), must(ingest.NewCalendar(config.Default()))
	with := func(fields string) string { return `{"time": "2024-06-03", "counts": {"a": 1}, ` + fields + `}` }
	at := func(time string) string { return `{"time": "` + time + `", "counts": {}}` }
	for usable, messages := range map[bool][]string{
		true: {
			string(must(json.Marshal(sim.Orchard{Seed: 1, Periods: 5, End: time.Unix(1e9, 0), Spray: true}.Records(0)))),
			`[]`, `{"time": "2024-06-03", "counts": {"a": null, "b": 0.5}}`, `{"time": "2024-06-03", "covariates": {"t": -3, "u": null}}`,
			with(`"start": "2024-05-27", "site": "North", "trap": ""`), with(`"battery": 3.7`),
			with(`"effort": null, "start": null, "trap": null, "covariates": null`),
			at("2024-06-03T08:30:00Z"), at("2024-06-03 08:30"), at("2024-06-03t08:30:00.25+0200"), at("1950-06-03T08:30-07:00"),
		},
		false: {
			`7`, `[7]`, `{}`, `{"time": "2024-06-03"}`, `{"counts": {"a": 1}}`, `{"time": "2024-06-03", "counts": null}`,
			`{"time": "2024-06-03", "counts": {"a": -1}}`, `{"time": "2024-06-03", "counts": {"a": "1"}}`, `{"time": "2024-06-03", "counts": {"": 1}}`,
			with(`"effort": 0`), with(`"trap": 7`), with(`"start": "Monday"`), with(`"covariates": [1]`), with(`"site": "` + strings.Repeat("x", 201) + `"`),
			at("3/6/2024"), at("2024-06-03T08"),
		},
	} {
		for _, message := range messages {
			_, refused := ingest.Decode([]byte(message), calendar, time.Time{})
			if err := check([]byte(message)); (err == nil) != usable || (refused == nil) != usable {
				t.Errorf("%.100s: usable is %v, but the schema says %v and the decoder refuses %d", message, usable, err, len(refused))
			}
		}
	}
}

func TestCountSchemaAgreesOnEveryFormOfTime(t *testing.T) {
	check := compile("count.json", false)
	for _, clock := range []string{"", "T8:30", "T08:30", " 23:59:59", "t08:30:00.25", "T08:30:00,5", "T24:00", "T08:60", "T08:30:60"} {
		for _, offset := range []string{"", "Z", "z", "+02", "-0330", "+05:45", "+25", "+99:00", "+02:75", "+2"} {
			text := "2024-06-03" + clock + offset
			_, refused := ingest.ParseTime(text)
			if err := check([]byte(`{"time": "` + text + `", "counts": {}}`)); (err == nil) != (refused == nil) {
				t.Errorf("%s: the schema says %v, and the decoder %v", text, err, refused)
			}
		}
	}
}

// TestRealMessages follows two orchards from their first count, through a
// change of dynamics and an outbreak, into silence.
func TestRealMessages(t *testing.T) {
	cfg := config.Default()
	cfg.Thresholds = map[string]float64{"Cydia pomonella": 10}
	model := must(online.NewModel(cfg))
	checkForecast, checkAlert := compile("forecast.json", true), compile("alert.json", true)
	orchard := sim.Orchard{Seed: 1, Periods: 520, ChangeAt: 416, End: time.Date(2024, 6, 3, 0, 0, 0, 0, time.UTC)}
	seen := map[string]bool{}
	for index := range 2 {
		site := model.NewSite("north")
		var firing []alerts.Alert
		review := func(now time.Time) {
			for _, a := range site.Changes(firing, now, orchard.End) {
				seen[a.Kind], seen[a.State] = true, true
				if err := checkAlert(must(json.Marshal(a))); err != nil {
					t.Fatalf("%+v: %v", a, err)
				}
			}
			firing = site.Changes(nil, now, orchard.End)
		}
		for i, o := range must(online.Observations(cfg, orchard.Records(index))) {
			if i == 300 {
				o.Catches[0].Count = 1e5
			}
			site.Observe(o)
			review(time.Time{})
			if i < 20 || i%50 == 0 {
				if err := checkForecast(site.Forecast("North Block").AppendJSON(nil)); err != nil {
					t.Fatalf("period %d: %v", i, err)
				}
			}
		}
		review(orchard.End.AddDate(0, 0, 42))
	}
	for _, want := range []string{alerts.Stability, alerts.Coherence, alerts.Threshold, alerts.Outbreak, alerts.Silent, alerts.Resolved} {
		if !seen[want] {
			t.Errorf("no %s message was checked", want)
		}
	}
	if checkForecast([]byte(`{"schema": 1}`)) == nil || checkAlert([]byte(`{"schema": 1}`)) == nil {
		t.Error("a message with nothing in it passes")
	}
}
