package weather

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/forecastd/forecastd/ingest"
)

// Decode reads a weather message, which is one object or an array of them, and must
// be valid JSON. It returns the usable reports in order, and the rest apart.
//
// It depends on no setting, so that every rebuild admits the same days.
func Decode(payload []byte, received time.Time) (reports []Report, unusable []ingest.Unusable) {
	const mostListed = 1000
	today := LatestDate(received)
	root := gjson.ParseBytes(payload)
	elements := []gjson.Result{root}
	if root.IsArray() {
		elements = root.Array()
	}
	for i, element := range elements {
		report, err := decodeReport(element, today)
		if err == nil {
			reports = append(reports, report)
			continue
		}
		if root.IsArray() {
			err = fmt.Errorf("element %d: %w", i+1, err)
		}
		if len(unusable) < mostListed {
			unusable = append(unusable, ingest.Unusable{JSON: []byte(element.Raw), Reason: err})
		}
	}
	if unlisted := len(elements) - len(reports) - len(unusable); unlisted > 0 {
		unusable = append(unusable, ingest.Unusable{JSON: payload, Reason: fmt.Errorf("%d more elements are unusable", unlisted)})
	}
	return reports, unusable
}

func decodeReport(object gjson.Result, today Date) (Report, error) {
	if !object.IsObject() {
		return Report{}, fmt.Errorf("%.40s stands where a weather object should", object.Raw)
	}
	report := Report{Day: Unknown(0)}
	var when string
	for key, value := range object.ForEach {
		var err error
		switch name := strings.ToLower(key.Str); name {
		case "time":
			when = value.Str
		case "tmin":
			report.Sets |= MinField
			report.Min, err = number(name, value)
		case "tmax":
			report.Sets |= MaxField
			report.Max, err = number(name, value)
		case "rain":
			report.Sets |= RainField
			report.Rain, err = number(name, value)
		case "unit", "units":
			// To pass over this as an unknown field would read °F as °C.
			if !isMetric(value) {
				err = fmt.Errorf("%q is %.40s, but weather is sent in °C and mm", name, value.Raw)
			}
		}
		if err != nil {
			return report, err
		}
	}
	if when == "" {
		return report, errors.New(`it has no "time", as a string`)
	}
	if report.Sets == 0 {
		return report, errors.New(`it has none of "tmin", "tmax" and "rain"`)
	}
	if _, err := ingest.ParseTime(when); err != nil {
		return report, fmt.Errorf("time %w", err)
	}
	// A station's day is the one on its own calendar, whatever the offset.
	report.Date, _ = ParseDate(when[:len(time.DateOnly)]) // Every time starts with a date.
	if err := CheckDate(report.Date, today); err != nil {
		return report, err
	}
	return report, report.Check()
}

func number(name string, value gjson.Result) (float64, error) {
	switch value.Type {
	case gjson.Null:
		return math.NaN(), nil
	case gjson.Number:
		return value.Num, nil
	}
	return 0, fmt.Errorf("%q is %.40s, not a number or null", name, value.Raw)
}

func isMetric(unit gjson.Result) bool {
	switch strings.ToLower(strings.TrimPrefix(unit.String(), "°")) {
	case "", "c", "celsius", "metric":
		return true
	}
	return false
}

// MarshalJSON writes the object that [Decode] reads.
func (r Report) MarshalJSON() ([]byte, error) {
	day := r.kept()
	field := func(set Fields, value float64) json.RawMessage {
		switch {
		case r.Sets&set == 0:
			return nil
		case math.IsNaN(value):
			return json.RawMessage("null")
		}
		return strconv.AppendFloat(nil, value, 'f', -1, 64)
	}
	return json.Marshal(struct {
		Time Date            `json:"time"`
		Min  json.RawMessage `json:"tmin,omitempty"`
		Max  json.RawMessage `json:"tmax,omitempty"`
		Rain json.RawMessage `json:"rain,omitempty"`
	}{r.Date, field(MinField, day.Min), field(MaxField, day.Max), field(RainField, day.Rain)})
}
