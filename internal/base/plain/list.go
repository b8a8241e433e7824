package plain

import (
	"fmt"
	"strings"
)

// List joins items, and only counts those past the first most, unless there is
// just one.
func List(items []string, most int) string {
	if len(items) > most+1 {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}
