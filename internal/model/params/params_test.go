package params

import (
	"reflect"
	"testing"
)

// A field left out of its group's defaults would be zero without a word.
func TestEveryNumberIsAFloatWithADefault(t *testing.T) {
	for group, values := range reflect.ValueOf(Default()).Fields() {
		for field, value := range values.Fields() {
			if value.Kind() != reflect.Float64 || value.IsZero() {
				t.Errorf("%s.%s is the %s %v", group.Name, field.Name, value.Kind(), value)
			}
		}
	}
}
