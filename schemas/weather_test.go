package schemas_test

import (
	"testing"
	"time"

	"github.com/forecastd/forecastd/internal/network/weather"
)

func TestWeatherSchemaAgreesWithTheDecoder(t *testing.T) {
	check := compile("weather.json", false)
	with := func(fields string) string { return `{"time": "2024-06-03", ` + fields + `}` }
	for usable, messages := range map[bool][]string{
		true: {
			`[]`, with(`"tmin": -90, "tmax": 60, "rain": 0`), "[" + with(`"rain": null`) + "]",
			with(`"tmax": 3, "unit": "°C", "battery": 3.7`), `{"time": "2024-06-03T08:30:00Z", "tmin": 1}`,
		},
		false: {
			`7`, `{}`, `{"time": "2024-06-03"}`, `{"tmin": 1}`, `{"time": "3/6/2024", "tmin": 1}`,
			with(`"tmin": -91`), with(`"tmax": 61`), with(`"rain": -1`), with(`"rain": 2001`), with(`"tmin": "1"`), with(`"tmax": 3, "units": "F"`),
		},
	} {
		for _, message := range messages {
			_, refused := weather.Decode([]byte(message), time.Now())
			if err := check([]byte(message)); (err == nil) != usable || (refused == nil) != usable {
				t.Errorf("%s: usable is %v, but the schema says %v and the decoder refuses %d", message, usable, err, len(refused))
			}
		}
	}
}
