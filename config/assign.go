package config

import (
	"encoding"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// assign stores a decoded TOML value in the setting v.
func (r *report) assign(key string, v reflect.Value, value any) {
	if u, ok := reflect.TypeAssert[encoding.TextUnmarshaler](v.Addr()); ok {
		if err := u.UnmarshalText(fmt.Append(nil, value)); err != nil {
			r.add(key, "%v", err)
		}
		return
	}
	table, isMap := value.(map[string]any)
	list, isList := value.([]any)
	given := reflect.ValueOf(value)
	kind := v.Kind()
	switch {
	case kind == reflect.Struct && isMap:
		r.assignFields(key, v, table)
	case kind == reflect.Map && isMap:
		for name, value := range table {
			entry := reflect.New(v.Type().Elem()).Elem()
			r.assign(joinKey(key, name), entry, value)
			setEntry(v, name, entry)
		}
	case kind == reflect.Slice && isList:
		v.Set(reflect.MakeSlice(v.Type(), len(list), len(list)))
		for i, item := range list {
			r.assign(joinKey(key, strconv.Itoa(i+1)), v.Index(i), item)
		}
	case fits(given, kind):
		v.Set(given.Convert(v.Type()))
	default:
		r.add(key, "the value is of the wrong kind; use %s", kindNames[kind])
	}
}

// fits reports whether a single TOML value can be stored in a setting of a kind.
func fits(given reflect.Value, kind reflect.Kind) bool {
	if given.Kind() == reflect.Int64 {
		return kind == reflect.Int || kind == reflect.Float64
	}
	// TOML's dates are structs from other packages, and must not pass for tables.
	builtIn := given.Type().PkgPath() == ""
	return given.Kind() == kind && builtIn
}

var kindNames = map[reflect.Kind]string{
	reflect.String:  `text in "quotes"`,
	reflect.Bool:    "true or false, without quotes",
	reflect.Int:     "a whole number, without quotes",
	reflect.Float64: "a number, without quotes",
	reflect.Slice:   "a list in [brackets], or a [[table]] for each entry",
	reflect.Map:     "a [table] of its own",
	reflect.Struct:  "a [table] of its own",
}

// assignFields stores a TOML table in the struct v, and refuses keys that it lacks.
func (r *report) assignFields(key string, v reflect.Value, table map[string]any) {
	fields := map[string]reflect.Value{}
	for field, value := range v.Fields() {
		if name := field.Tag.Get("toml"); name != "" && name != "-" {
			fields[name] = value
		}
	}
	for name, value := range table {
		owner, hasThresholds := reflect.TypeAssert[thresholdOwner](v.Addr())
		if entries, isMap := value.(map[string]any); isMap && hasThresholds && name == "thresholds" {
			r.assignThresholds(joinKey(key, name), owner.thresholds(), entries)
			continue
		}
		if field, known := fields[name]; known {
			r.assign(joinKey(key, name), field, value)
			continue
		}
		r.add(joinKey(key, name), "there is no such setting; %s", suggest(name, slices.Sorted(maps.Keys(fields))))
	}
}

// suggest proposes the known key that name is a slip for, or lists them all.
func suggest(name string, known []string) string {
	for _, key := range known {
		if oneSlipApart(strings.ToLower(name), key) {
			return "did you mean " + key + "?"
		}
	}
	return "the settings here are " + strings.Join(known, ", ")
}

// oneSlipApart reports whether a and b are equal but for one letter added,
// dropped or changed, or two swapped.
func oneSlipApart(a, b string) bool {
	// Drop what they share at both ends, which leaves the slip.
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	swapped := len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
	return swapped || len(a) <= 1 && len(b) <= 1
}
