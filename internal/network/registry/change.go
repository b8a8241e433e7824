package registry

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/base/names"
)

// Change is a message that describes a site. A field left out stays as it was,
// and null clears it. The same goes for each species in Thresholds.
type Change struct {
	Name          Field[string]                      `json:"name,omitzero"`
	Latitude      Field[float64]                     `json:"latitude,omitzero"`
	Longitude     Field[float64]                     `json:"longitude,omitzero"`
	Region        Field[string]                      `json:"region,omitzero"`
	Station       Field[string]                      `json:"station,omitzero"`
	Thresholds    Field[map[string]config.Threshold] `json:"thresholds,omitzero"`
	DefaultEffort Field[string]                      `json:"default_effort,omitzero"`
}

// Field is one field of a [Change]. If it is given, a nil Value is null.
type Field[T any] struct {
	Given bool
	Value *T
}

// Set returns a field with a value.
func Set[T any](value T) Field[T] { return Field[T]{Given: true, Value: &value} }

// MarshalJSON writes the value, or null.
func (f Field[T]) MarshalJSON() ([]byte, error) { return json.Marshal(f.Value) }

func (f Field[T]) applyTo(held *T) {
	if f.Given {
		*held = *cmp.Or(f.Value, new(T))
	}
}

var fieldNames = []string{"name", "latitude", "longitude", "region", "station", "thresholds", "default_effort"}

// ErrUnknownField is wrapped by the error about a message whose other fields are usable.
var ErrUnknownField = errors.New("a description has no field")

// DecodeChange reads a description. With an unusable value it returns an empty
// change; with an unknown field, all the rest.
func DecodeChange(payload []byte) (Change, error) {
	var members map[string]json.RawMessage
	if json.Unmarshal(payload, &members) != nil || members == nil {
		return Change{}, errors.New(`a description must be one JSON object, such as {"region": "coast"}`)
	}
	if !utf8.Valid(payload) {
		return Change{}, errors.New("bad JSON: the text is not UTF-8")
	}
	var (
		c       Change
		unknown error
	)
	for _, member := range slices.Sorted(maps.Keys(members)) {
		err := c.read(member, members[member])
		if errors.Is(err, ErrUnknownField) {
			unknown = cmp.Or(unknown, err)
		} else if err != nil {
			return Change{}, fmt.Errorf("%s: %w", member, err)
		}
	}
	return c, unknown
}

func (c *Change) read(member string, value json.RawMessage) (err error) {
	switch strings.ToLower(member) {
	case "name":
		c.Name, err = readText(value)
	case "latitude":
		c.Latitude, err = readDegrees(value, 90)
	case "longitude":
		c.Longitude, err = readDegrees(value, 180)
	case "region":
		c.Region, err = readText(value)
	case "station":
		c.Station, err = readText(value)
	case "thresholds":
		c.Thresholds, err = readThresholds(value)
	case "default_effort":
		c.DefaultEffort, err = readText(value)
		if choice := c.DefaultEffort.Value; choice != nil && *choice != config.EffortVisit && *choice != config.EffortElapsed {
			err = fmt.Errorf("%.40q is unknown; use %q or %q", *choice, config.EffortVisit, config.EffortElapsed)
		}
	default:
		nearest, _ := names.Nearest(member[:min(len(member), limits.NameBytes)], fieldNames)
		err = fmt.Errorf("%w %.40q; the nearest is %q", ErrUnknownField, member, nearest)
	}
	return err
}

// readText takes empty text for null.
func readText(value json.RawMessage) (Field[string], error) {
	var text string
	if json.Unmarshal(value, &text) != nil {
		return Field[string]{}, fmt.Errorf("%.40s is not text in quotes", value)
	}
	text = names.Clean(text)
	switch {
	case text == "":
		return Field[string]{Given: true}, nil
	case len(text) > limits.NameBytes:
		return Field[string]{}, fmt.Errorf("%.40q... is past the limit of %d bytes", text, limits.NameBytes)
	}
	return Set(text), nil
}

func readDegrees(value json.RawMessage, most float64) (Field[float64], error) {
	f := Field[float64]{Given: true}
	if json.Unmarshal(value, &f.Value) != nil || f.Value != nil && math.Abs(*f.Value) > most {
		return f, fmt.Errorf("%.40s is not a number of degrees from -%v to %v", value, most, most)
	}
	return f, nil
}

func readThresholds(value json.RawMessage) (Field[map[string]config.Threshold], error) {
	f := Field[map[string]config.Threshold]{Given: true}
	var written map[string]json.RawMessage
	switch err := json.Unmarshal(value, &written); {
	case err != nil:
		return f, fmt.Errorf(`%.40s is not an object such as {"Cydia pomonella": "5/week"}`, value)
	case written == nil:
		return f, nil
	case len(written) > limits.Species:
		return f, fmt.Errorf("%d species are past the limit of %d a site", len(written), limits.Species)
	}
	thresholds := map[string]config.Threshold{}
	for _, species := range slices.Sorted(maps.Keys(written)) {
		var threshold config.Threshold
		if err := cmp.Or(checkSpecies(species), threshold.UnmarshalJSON(written[species])); err != nil {
			return f, fmt.Errorf("%.60q: %w", species, err)
		}
		thresholds[species] = threshold
	}
	return Set(thresholds), nil
}

func checkSpecies(name string) error {
	if names.Key(name) == "" || len(name) > limits.NameBytes {
		return fmt.Errorf("a species' name must have 1 to %d bytes", limits.NameBytes)
	}
	return nil
}

// MarshalJSON writes the message.
func (c Change) MarshalJSON() ([]byte, error) {
	type fields Change
	message := struct {
		fields
		Thresholds Field[map[string]*config.Threshold] `json:"thresholds,omitzero"`
	}{fields: fields(c)}
	message.Thresholds.Given = c.Thresholds.Given
	if c.Thresholds.Value != nil {
		// A nil threshold must be written as null, which only a nil pointer is.
		nullable := map[string]*config.Threshold{}
		for species, threshold := range *c.Thresholds.Value {
			nullable[species] = nil
			if threshold != nil {
				nullable[species] = &threshold
			}
		}
		message.Thresholds = Set(nullable)
	}
	return json.Marshal(message)
}
