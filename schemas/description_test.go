package schemas_test

import (
	"testing"

	"github.com/forecastd/forecastd/internal/network/registry"
)

func TestDescriptionSchemaAgreesWithTheDecoder(t *testing.T) {
	check := compile("description.json", false)
	for usable, messages := range map[bool][]string{
		true: {
			`{}`, `{"name": "North Field", "latitude": -90, "longitude": 180, "region": null, "station": "x", "default_effort": "elapsed"}`,
			`{"thresholds": null}`, `{"thresholds": {"a": 5, "b": "5/week", "c": null, "d": [{"over": 2, "visits": 2}, "first-catch"]}}`,
		},
		false: {
			`7`, `null`, `[]`, `{"latitude": 91}`, `{"longitude": "11"}`, `{"name": 7}`, `{"regoin": "x"}`, `{"default_effort": "daily"}`,
			`{"thresholds": 5}`, `{"thresholds": {"": 5}}`, `{"thresholds": {"a": -1}}`, `{"thresholds": {"a": []}}`, `{"thresholds": {"a": {"ovre": 1}}}`,
		},
	} {
		for _, message := range messages {
			_, refused := registry.DecodeChange([]byte(message))
			if err := check([]byte(message)); (err == nil) != usable || (refused == nil) != usable {
				t.Errorf("%s: usable is %v, but the schema says %v and the decoder %v", message, usable, err, refused)
			}
		}
	}
}
