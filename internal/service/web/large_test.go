package web_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
)

// The forecasts here take several pulls from the stream, and none may be lost between two.
func TestListsANetworkOfManyMegabytes(t *testing.T) {
	const sites = 20
	v := visit(t)
	counts := make([]string, 300)
	for i := range counts {
		counts[i] = fmt.Sprintf(`"species %d": %[1]d`, i)
	}
	for i := range sites {
		v.ask(http.MethodPost, fmt.Sprint("/api/v1/counts/s", i), `{"time": "2024-06-03", "counts": {`+strings.Join(counts, ",")+`}}`)
		v.await(fmt.Sprintf("/api/v1/sites/s%d/forecast", i), `"origin"`)
	}
	v.await("/api/v1/sites", fmt.Sprintf(`"total":%d,`, sites))
}
