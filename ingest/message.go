package ingest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/forecastd/forecastd/internal/limits"
)

// message is a record as JSON carries it.
type message struct {
	Site       string            `json:"site,omitempty"`
	Time       string            `json:"time"`
	Start      string            `json:"start,omitempty"`
	Trap       string            `json:"trap,omitempty"`
	Effort     *float64          `json:"effort,omitempty"`
	Counts     map[string]number `json:"counts,omitzero"`
	Covariates map[string]number `json:"covariates,omitzero"`
}

// number is a JSON number, or NaN for null. A number too large for a float64
// reads as infinite, and any other JSON value keeps its text for the error.
type number struct {
	value float64
	wrong string
}

func (n *number) UnmarshalJSON(text []byte) error {
	var err error
	if n.value, err = strconv.ParseFloat(string(text), 64); errors.Is(err, strconv.ErrSyntax) {
		if n.value = math.NaN(); string(text) != "null" {
			n.wrong = string(text)
		}
	}
	return nil
}

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(n.value) {
		return []byte("null"), nil
	}
	return json.Marshal(n.value)
}

// Unusable is a message, or one element of its array, that cannot be used.
type Unusable struct {
	// JSON is the text at fault.
	JSON   []byte
	Reason error
}

// Decode reads a count message, which is one object or an array of them. It
// returns the records that pass [Record.Check], in order, and the rest apart.
// Past 1,000 unusable elements, one last entry stands for all the others.
func Decode(payload []byte, cal Calendar, received time.Time) ([]Record, []Unusable) {
	elements, inArray, err := split(payload)
	if err != nil {
		return nil, []Unusable{{payload, err}}
	}
	var (
		records  = make([]Record, 0, min(len(elements), 1024))
		unusable []Unusable
		unlisted int
	)
	for i, element := range elements {
		record, err := decodeRecord(element, cal)
		if err == nil {
			err = record.Check(cal, received)
		}
		switch {
		case err == nil:
			records = append(records, record)
		case len(unusable) == maxUnusable:
			unlisted++
		case inArray:
			unusable = append(unusable, Unusable{element, fmt.Errorf("element %d: %w", i+1, err)})
		default:
			unusable = append(unusable, Unusable{payload, err})
		}
	}
	if unlisted > 0 {
		unusable = append(unusable, Unusable{payload, fmt.Errorf("%d more elements are unusable", unlisted)})
	}
	return records, unusable
}

const maxUnusable = 1000

func split(payload []byte) (elements []json.RawMessage, inArray bool, err error) {
	if len(payload) > limits.MessageBytes {
		return nil, false, errors.New("the message is past the limit of 1 MiB")
	}
	text := bytes.TrimSpace(bytes.TrimPrefix(payload, []byte("\ufeff")))
	if !bytes.HasPrefix(text, []byte("[")) {
		return []json.RawMessage{text}, false, nil
	}
	if err := json.Unmarshal(text, &elements); err != nil {
		return nil, false, explain(err)
	}
	return elements, true, nil
}

func decodeRecord(text []byte, cal Calendar) (Record, error) {
	// encoding/json would quietly turn each bad byte of a name into U+FFFD.
	if !utf8.Valid(text) {
		return Record{}, errors.New("bad JSON: the text is not UTF-8")
	}
	var m message
	if err := json.Unmarshal(text, &m); err != nil {
		return Record{}, explain(err)
	}
	if m.Time == "" {
		return Record{}, errors.New(`it has no "time"`)
	}
	r := Record{Site: m.Site, Trap: m.Trap}
	var err error
	if r.Time, err = ParseTime(m.Time); err != nil {
		return r, fmt.Errorf("time %w", err)
	}
	if r.Effort, err = m.effort(cal, r.Time); err != nil {
		return r, err
	}
	if r.Counts, err = sortedValues("count", m.Counts); err != nil {
		return r, err
	}
	r.Covariates, err = sortedValues("value", m.Covariates)
	return r, err
}

func (m *message) effort(cal Calendar, stop Time) (float64, error) {
	effort := 1.0
	if m.Start != "" {
		start, err := ParseTime(m.Start)
		if err != nil {
			return 0, fmt.Errorf("start %w", err)
		}
		if effort = cal.DaysBetween(start, stop); effort <= 0 && m.Effort == nil {
			return 0, fmt.Errorf("effort is not above zero: start %s is not before time %s", start, stop)
		}
	}
	if m.Effort != nil {
		effort = *m.Effort
	}
	return effort, nil
}

func sortedValues(noun string, object map[string]number) ([]Value, error) {
	if object == nil {
		return nil, nil
	}
	values := make([]Value, 0, len(object))
	for name, n := range object {
		values = append(values, Value{name, n.value})
	}
	slices.SortFunc(values, func(a, b Value) int { return strings.Compare(a.Name, b.Name) })
	for _, v := range values {
		if wrong := object[v.Name].wrong; wrong != "" {
			return nil, fmt.Errorf("the %s of %.60q is %.40s, not a number or null", noun, v.Name, wrong)
		}
	}
	return values, nil
}

// explain words encoding/json's errors without Go's type names.
func explain(err error) error {
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("bad JSON at byte %d: %w", syntax.Offset, err)
	}
	wrong, ok := errors.AsType[*json.UnmarshalTypeError](err)
	if !ok {
		return fmt.Errorf("bad JSON: %w", err)
	}
	switch wrong.Field {
	case "":
		return fmt.Errorf("a JSON %s stands where a count object should", wrong.Value)
	case "effort":
		return fmt.Errorf(`"effort" must be a finite number, not a JSON %.40s`, wrong.Value)
	case "counts", "covariates":
		return fmt.Errorf("%q must be an object of names and numbers, not a JSON %s", wrong.Field, wrong.Value)
	default:
		return fmt.Errorf("%q must be a string, not a JSON %s", wrong.Field, wrong.Value)
	}
}

// MarshalJSON returns the record as an object of a count message.
func (r Record) MarshalJSON() ([]byte, error) {
	m := message{
		Site: r.Site, Time: r.Time.String(), Trap: r.Trap,
		Counts: object(r.Counts), Covariates: object(r.Covariates),
	}
	if r.Effort != 1 {
		m.Effort = &r.Effort
	}
	return json.Marshal(m)
}

func object(values []Value) map[string]number {
	if values == nil {
		return nil
	}
	object := make(map[string]number, len(values))
	for _, v := range values {
		object[v.Name] = number{value: v.Value}
	}
	return object
}
