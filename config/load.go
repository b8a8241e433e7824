package config

import (
	"encoding"
	"errors"
	"fmt"
	"os"
	"reflect"
	"strconv"
	"strings"
)

// Override is one setting given outside the file, as a flag gives it.
type Override struct {
	// Source names where it came from in errors: "--leads".
	Source string
	// Key is the setting's dotted name: "model.order".
	Key string
	// Value is its text. A list is separated by commas, and a table takes one
	// NAME=VALUE entry.
	Value string
}

// Sources says where settings come from. Later fields win over earlier ones.
type Sources struct {
	// File is the path of a TOML file, or empty.
	File string
	// Environ holds variables in the form of [os.Environ]. The setting
	// model.order is read from FORECASTD_MODEL_ORDER.
	Environ   []string
	Overrides []Override
}

// Load returns the validated settings and the dotted keys that the sources
// set. Its error lists every problem with its place and remedy.
func Load(from Sources) (Config, map[string]bool, error) {
	return load(from, (*Config).validateAll)
}

// LoadForecasting is [Load] for a program that starts no daemon and calls none.
// It validates only what [Config.ValidateForecasting] does.
//
// An unknown key or a value of the wrong kind is still an error in any table,
// because it may be a forecasting setting that was written under the wrong one.
func LoadForecasting(from Sources) (Config, map[string]bool, error) {
	return load(from, (*Config).validateForecasting)
}

func load(from Sources, validate func(*Config, *report)) (Config, map[string]bool, error) {
	c := Default()
	r := report{places: map[string]place{}}
	if from.File != "" {
		text, err := os.ReadFile(from.File)
		if err != nil {
			return c, nil, fmt.Errorf("read config: %w", err)
		}
		if !c.readFile(&r, from.File, text) {
			return c, nil, r.err()
		}
	}
	fields := map[string]reflect.Value{}
	collectFields(fields, "", reflect.ValueOf(&c).Elem())
	for _, o := range append(fromEnviron(from.Environ, fields), from.Overrides...) {
		key, err := o.apply(fields)
		r.places[key] = place{source: o.Source}
		if err != nil {
			r.add(key, "%v", err)
		}
	}
	validate(&c, &r)
	given := make(map[string]bool, len(r.places))
	for key := range r.places {
		given[key] = true
	}
	return c, given, r.err()
}

// collectFields indexes the settings under a struct by dotted key.
func collectFields(fields map[string]reflect.Value, prefix string, v reflect.Value) {
	for field, value := range v.Fields() {
		key := field.Tag.Get("toml")
		switch {
		case key == "" || key == "-":
		case isTable(value):
			collectFields(fields, prefix+key+".", value)
		default:
			fields[prefix+key] = value
		}
	}
}

func isTable(v reflect.Value) bool {
	_, isText := reflect.TypeAssert[encoding.TextUnmarshaler](v.Addr())
	return v.Kind() == reflect.Struct && !isText
}

func fromEnviron(environ []string, fields map[string]reflect.Value) []Override {
	keys := make(map[string]string, len(fields))
	for key := range fields {
		keys["FORECASTD_"+strings.ToUpper(strings.ReplaceAll(key, ".", "_"))] = key
	}
	var overrides []Override
	for _, variable := range environ {
		name, value, _ := strings.Cut(variable, "=")
		key, known := keys[name]
		if !known || value == "" {
			continue
		}
		values := []string{value}
		if fields[key].Kind() == reflect.Map {
			values = strings.Split(value, ",")
		}
		for _, value := range values {
			overrides = append(overrides, Override{Source: name, Key: key, Value: value})
		}
	}
	return overrides
}

// apply sets the override's field and returns the key that it touched.
func (o Override) apply(fields map[string]reflect.Value) (string, error) {
	field, known := fields[o.Key]
	if !known {
		return o.Key, errors.New("there is no such setting")
	}
	if field.Kind() != reflect.Map {
		return o.Key, setFromText(field, o.Value)
	}
	cut := strings.LastIndex(o.Value, "=")
	if cut <= 0 {
		return o.Key, fmt.Errorf("%q is not an entry; use NAME=VALUE", o.Value)
	}
	name := strings.TrimSpace(o.Value[:cut])
	entry := reflect.New(field.Type().Elem()).Elem()
	if err := setFromText(entry, strings.TrimSpace(o.Value[cut+1:])); err != nil {
		return o.Key + "." + name, err
	}
	setEntry(field, name, entry)
	return o.Key + "." + name, nil
}

func setEntry(table reflect.Value, name string, entry reflect.Value) {
	if table.IsNil() {
		table.Set(reflect.MakeMap(table.Type()))
	}
	table.SetMapIndex(reflect.ValueOf(name), entry)
}

func setFromText(v reflect.Value, text string) error {
	if u, ok := reflect.TypeAssert[encoding.TextUnmarshaler](v.Addr()); ok {
		return u.UnmarshalText([]byte(text))
	}
	switch v.Kind() {
	case reflect.String:
		v.SetString(text)
	case reflect.Bool:
		b, err := strconv.ParseBool(text)
		if err != nil {
			return fmt.Errorf("%q is not a switch; use true or false", text)
		}
		v.SetBool(b)
	case reflect.Int:
		n, err := strconv.ParseInt(text, 10, 32)
		if err != nil {
			return fmt.Errorf("%q is unusable; use a whole number", text)
		}
		v.SetInt(n)
	case reflect.Float64:
		x, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return fmt.Errorf("%q is unusable; use a number", text)
		}
		v.SetFloat(x)
	case reflect.Slice:
		items := strings.Split(text, ",")
		list := reflect.MakeSlice(v.Type(), len(items), len(items))
		for i, item := range items {
			if err := setFromText(list.Index(i), strings.TrimSpace(item)); err != nil {
				return err
			}
		}
		v.Set(list)
	default:
		return errors.New("this is a table; set it in the config file")
	}
	return nil
}
