package config

import (
	"fmt"
	"os"
	"reflect"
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
		parsed := c.readFile(&r, from.File, text)
		if !parsed {
			return c, nil, r.err()
		}
	}
	fields := map[string]reflect.Value{}
	collectFields(fields, "", reflect.ValueOf(&c).Elem())
	for _, o := range append(fromEnviron(from.Environ, fields), from.Overrides...) {
		key, err := o.apply(&c, fields)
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
