package config

import (
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"
)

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

// isTable tells a group of settings from a struct that is written as text, as [Step] is.
func isTable(v reflect.Value) bool {
	_, isText := reflect.TypeAssert[encoding.TextUnmarshaler](v.Addr())
	return v.Kind() == reflect.Struct && !isText
}

// fromEnviron returns an override for each variable that names a setting, or for
// each of its entries if the setting is a table.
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
func (o Override) apply(c *Config, fields map[string]reflect.Value) (string, error) {
	field, known := fields[o.Key]
	if !known {
		return o.Key, errors.New("there is no such setting")
	}
	if field.Kind() != reflect.Map {
		return o.Key, setFromText(field, o.Value)
	}
	// The last = divides them, as a name may hold one and a number cannot.
	cut := strings.LastIndex(o.Value, "=")
	if cut <= 0 {
		return o.Key, fmt.Errorf("%q is not an entry; use NAME=VALUE", o.Value)
	}
	name := strings.TrimSpace(o.Value[:cut])
	if o.Key == "thresholds" {
		return o.Key + "." + name, c.thresholds().override(name, strings.TrimSpace(o.Value[cut+1:]))
	}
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

// setFromText parses the text of a flag or a variable into the setting v.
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
