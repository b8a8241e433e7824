package ingest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/tidwall/gjson"

	"github.com/forecastd/forecastd/internal/base/limits"
)

// Unusable is a message, or one element of its array, that cannot be used.
type Unusable struct {
	// JSON is the text at fault.
	JSON   []byte
	Reason error
}

const maxUnusable = 1000

// Decode reads a count message, which is one object or an array of them. It
// returns the records that pass [Record.Check], in order, and the rest apart.
// Past 1,000 unusable elements, one last entry stands for all the others.
func Decode(payload []byte, cal Calendar, received time.Time) (records []Record, unusable []Unusable) {
	root, err := parse(payload)
	if err != nil {
		return nil, []Unusable{{payload, err}}
	}
	if !root.IsArray() {
		record, err := decodeRecord(root, cal, received)
		if err != nil {
			return nil, []Unusable{{payload, err}}
		}
		return []Record{record}, nil
	}
	var elements, unlisted int
	for _, element := range root.ForEach {
		elements++
		record, err := decodeRecord(element, cal, received)
		switch {
		case err == nil:
			records = append(records, record)
		case len(unusable) < maxUnusable:
			unusable = append(unusable, Unusable{[]byte(element.Raw), fmt.Errorf("element %d: %w", elements, err)})
		default:
			unlisted++
		}
	}
	if unlisted > 0 {
		unusable = append(unusable, Unusable{payload, fmt.Errorf("%d more elements are unusable", unlisted)})
	}
	return records, unusable
}

// parse has encoding/json judge the syntax, and leaves the reading to gjson,
// which forgives anything. With json.Unmarshal alone, `forecastd tidy` of JSON Lines
// takes 30% more CPU time.
func parse(payload []byte) (gjson.Result, error) {
	if len(payload) > limits.MessageBytes {
		return gjson.Result{}, errors.New("the message is past the limit of 1 MiB")
	}
	text := bytes.TrimPrefix(payload, []byte("\ufeff"))
	if json.Valid(text) {
		return gjson.ParseBytes(text), nil
	}
	// Valid does not say what is wrong, so ask again.
	err := json.Unmarshal(text, new(json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return gjson.Result{}, fmt.Errorf("bad JSON at byte %d: %w", syntax.Offset, err)
	}
	return gjson.Result{}, fmt.Errorf("bad JSON: %w", err)
}

// fields holds the members of a count object. One that is absent has the type Null.
type fields struct {
	site, time, start, trap, effort, counts, covariates gjson.Result
	// These two are only remarks, so one that is not text is passed over.
	via, problem string
	// unknown names the other members.
	unknown []string
}

// read takes the known members, in any letter case, and checks their kinds.
func (f *fields) read(object gjson.Result) error {
	for key, value := range object.ForEach {
		name := strings.ToLower(key.Str)
		want := "string"
		var field *gjson.Result
		switch name {
		case "site":
			field = &f.site
		case "time":
			field = &f.time
		case "start":
			field = &f.start
		case "trap":
			field = &f.trap
		case "effort":
			field, want = &f.effort, "number"
		case "counts":
			field, want = &f.counts, "object"
		case "covariates":
			field, want = &f.covariates, "object"
		case "via":
			f.via = value.Str
			continue
		case "trap_problem":
			f.problem = value.Str
			continue
		case "unknown_fields":
			if value.Str != "" {
				f.unknown = append(f.unknown, value.Str)
			}
			continue
		default:
			if value.Type != gjson.Null && name != "" {
				f.unknown = append(f.unknown, key.Str)
			}
			continue
		}
		*field = value
		if value.Type != gjson.Null && jsonKind(value) != want {
			return fmt.Errorf("%q must be a JSON %s, not the %s %.40s", name, want, jsonKind(value), value.Raw)
		}
	}
	return nil
}

func jsonKind(value gjson.Result) string {
	switch {
	case value.IsObject():
		return "object"
	case value.IsArray():
		return "array"
	case value.Type == gjson.String:
		return "string"
	case value.Type == gjson.Number:
		return "number"
	default:
		return "value"
	}
}

func decodeRecord(object gjson.Result, cal Calendar, received time.Time) (r Record, err error) {
	if !utf8.ValidString(object.Raw) {
		return r, errors.New("bad JSON: the text is not UTF-8")
	}
	if !object.IsObject() {
		return r, fmt.Errorf("a JSON %s stands where a count object should", jsonKind(object))
	}
	var f fields
	if err := f.read(object); err != nil {
		return r, err
	}
	if f.time.Str == "" {
		return r, errors.New(`it has no "time"`)
	}
	r.Site = f.site.Str
	r.Trap = f.trap.Str
	r.Source = NewSource(f.via, f.problem).withUnknown(f.unknown)
	r.Time, err = ParseTime(f.time.Str)
	if err != nil {
		return r, fmt.Errorf("time %w", err)
	}
	var badEffort, badCount, badCovariate error
	r.Effort, badEffort = f.effortUntil(cal, r.Time)
	r.Counts, badCount = sortedValues("count", f.counts)
	r.Covariates, badCovariate = sortedValues("value", f.covariates)
	return r, cmp.Or(badEffort, badCount, badCovariate, r.Check(cal, received))
}

// effortUntil returns the effort given, or else the days from start to stop, or else 1.
func (f *fields) effortUntil(cal Calendar, stop Time) (float64, error) {
	effort := 1.0
	given := f.effort.Type == gjson.Number
	if f.start.Str != "" {
		start, err := ParseTime(f.start.Str)
		if err != nil {
			return 0, fmt.Errorf("start %w", err)
		}
		effort = cal.DaysBetween(start, stop)
		if effort <= 0 && !given {
			return 0, fmt.Errorf("effort is not above zero: start %s is not before time %s", start, stop)
		}
	}
	if given {
		effort = f.effort.Num
	}
	return effort, nil
}

// sortedValues reads an object of numbers. Of a name given twice, the later value holds.
func sortedValues(noun string, object gjson.Result) ([]Value, error) {
	if object.Type == gjson.Null {
		return nil, nil
	}
	values := make([]Value, 0, 4)
	for name, value := range object.ForEach {
		if value.Type == gjson.Null {
			value.Num = math.NaN()
		} else if value.Type != gjson.Number {
			return nil, fmt.Errorf("the %s of %.60q is %.40s, not a number or null", noun, name.Str, value.Raw)
		}
		values = append(values, Value{name.Str, value.Num})
	}
	// Compacting keeps the first of equal names, so put the later ones first.
	slices.Reverse(values)
	slices.SortStableFunc(values, func(a, b Value) int { return strings.Compare(a.Name, b.Name) })
	return slices.CompactFunc(values, func(a, b Value) bool { return a.Name == b.Name }), nil
}
