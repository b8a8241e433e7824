package main

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/forecastd/forecastd/internal/model/params"
)

// constant is one number in params.Params. They are found by reflection, so that
// a new one can be varied with no change here.
type constant struct {
	// name is the path of fields, such as Spread.TurnScale.
	name  string
	index []int
	usual float64
}

func (c constant) set(in *params.Params, value float64) {
	reflect.ValueOf(in).Elem().FieldByIndex(c.index).SetFloat(value)
}

// isIn reports whether name, in any letter case, is the constant's or its group's.
func (c constant) isIn(name string) bool {
	return name == "all" || strings.HasPrefix(strings.ToLower(c.name)+".", strings.ToLower(name)+".")
}

func allConstants() []constant { return constantsUnder(reflect.ValueOf(params.Default()), "", nil) }

func constantsUnder(group reflect.Value, prefix string, index []int) []constant {
	var all []constant
	for i := range group.NumField() {
		name := prefix + group.Type().Field(i).Name
		fieldIndex := append(slices.Clone(index), i)
		if field := group.Field(i); field.Kind() == reflect.Struct {
			all = append(all, constantsUnder(field, name+".", fieldIndex)...)
		} else {
			all = append(all, constant{name, fieldIndex, field.Float()})
		}
	}
	return all
}

func constantsTable() table {
	t := table{header: []string{"Constant", "Value"}}
	for _, c := range allConstants() {
		t.add(c.name, fmt.Sprint(c.usual))
	}
	return t
}

// constantsNamed returns the constants with the given names or in the given groups.
func constantsNamed(names []string) ([]constant, error) {
	var named []constant
	for _, name := range names {
		matching := slices.DeleteFunc(allConstants(), func(c constant) bool { return !c.isIn(name) })
		if len(matching) == 0 {
			return nil, fmt.Errorf("there is no constant %q; --constants lists them", name)
		}
		named = append(named, matching...)
	}
	return named, nil
}

// withAssignments returns the usual constants, changed by each NAME=VALUE.
func withAssignments(assignments []string) (params.Params, error) {
	changed := params.Default()
	for _, assignment := range assignments {
		name, text, _ := strings.Cut(assignment, "=")
		value, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
			return changed, fmt.Errorf("--set %q is not NAME=NUMBER", assignment)
		}
		named, err := constantsNamed([]string{name})
		if err != nil {
			return changed, err
		}
		if len(named) > 1 {
			return changed, fmt.Errorf("--set %s names a group; name one constant, such as %s", name, named[0].name)
		}
		named[0].set(&changed, value)
	}
	return changed, nil
}
