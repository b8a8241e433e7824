package config

import (
	"bytes"
	"encoding"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// readFile applies a TOML document and reports whether it could be parsed.
// go-toml stops at the first value of a wrong type, so the document is decoded
// loosely and assigned here, where every problem can be collected.
func (c *Config) readFile(r *report, path string, text []byte) bool {
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	for i, line := range bytes.Split(text, []byte("\n")) {
		if !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
			r.problems = append(r.problems, problem{place{path, i + 1}, "", "this is in another encoding, or not text; save the file as UTF-8"})
			return false
		}
	}
	var document map[string]any
	if err := toml.Unmarshal(text, &document); err != nil {
		at := place{source: path}
		if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
			at.line, _ = syntax.Position()
		}
		cause := strings.TrimPrefix(err.Error(), "toml: ")
		r.problems = append(r.problems, problem{at, "", cause + `; write each setting once, as key = value, with text in "quotes"`})
		return false
	}
	locateKeys(r.places, path, text)
	r.assign("", reflect.ValueOf(c).Elem(), document)
	return true
}

// locateKeys records the line of each dotted key. The n-th [[table]] is table.n,
// counted from 1.
func locateKeys(places map[string]place, path string, text []byte) {
	var (
		parser unstable.Parser
		table  string
		seen   = map[string]int{}
	)
	parser.Reset(text)
	for parser.NextExpression() {
		node := parser.Expression()
		key, at := "", place{source: path}
		if node.Kind == unstable.KeyValue {
			key = table
		}
		for parts := node.Key(); parts.Next(); {
			key = join(key, string(parts.Node().Data))
			at.line = parser.Shape(parts.Node().Raw).Start.Line
			if places[key].source == "" {
				places[key] = at
			}
		}
		if node.Kind == unstable.ArrayTable {
			seen[key]++
			key = join(key, strconv.Itoa(seen[key]))
			places[key] = at
		}
		if node.Kind != unstable.KeyValue {
			table = key
		}
	}
}

func join(prefix, key string) string {
	if prefix == "" {
		return key
	}
	return prefix + "." + key
}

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
	switch kind := v.Kind(); {
	case kind == reflect.Struct && isMap:
		r.assignFields(key, v, table)
	case kind == reflect.Map && isMap:
		for name, value := range table {
			entry := reflect.New(v.Type().Elem()).Elem()
			r.assign(join(key, name), entry, value)
			setEntry(v, name, entry)
		}
	case kind == reflect.Slice && isList:
		v.Set(reflect.MakeSlice(v.Type(), len(list), len(list)))
		for i, item := range list {
			r.assign(join(key, strconv.Itoa(i+1)), v.Index(i), item)
		}
	case given.Kind() == reflect.Int64 && (kind == reflect.Int || kind == reflect.Float64),
		given.Kind() == kind && given.Type().PkgPath() == "":
		v.Set(given.Convert(v.Type()))
	default:
		r.add(key, "the value is of the wrong kind; use %s", kindNames[kind])
	}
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

func (r *report) assignFields(key string, v reflect.Value, table map[string]any) {
	fields := map[string]reflect.Value{}
	for field, value := range v.Fields() {
		if name := field.Tag.Get("toml"); name != "" && name != "-" {
			fields[name] = value
		}
	}
	for name, value := range table {
		if field, known := fields[name]; known {
			r.assign(join(key, name), field, value)
			continue
		}
		r.add(join(key, name), "there is no such setting; %s", suggest(name, slices.Sorted(maps.Keys(fields))))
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
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	swapped := len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
	return swapped || len(a) <= 1 && len(b) <= 1
}
