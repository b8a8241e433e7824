package plain

import (
	"fmt"
	"strconv"
)

// Thousands writes a number of things, which is not negative, with commas: "12,500".
func Thousands(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", Thousands(n/1000), n%1000)
}
