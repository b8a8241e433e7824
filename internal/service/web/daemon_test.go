package web_test

import (
	"net/http"
	"strings"
	"testing"
)

func TestPostedCountsComeBackThroughNATS(t *testing.T) {
	v := visit(t)
	v.await("/", "No counts yet")
	if got := v.ask(http.MethodPost, "/api/v1/counts/north",
		`[{"time": "2024-06-03", "site": "North", "counts": {"a": 12}}, {"time": "2024-06-03", "counts": {"b": -1}}]`,
	); !strings.HasPrefix(got, `{"stored":1,"rejected":1,`) {
		t.Fatal(got)
	}
	v.await("/", "<bdi>North</bdi>")
	v.await("/rejections", "is negative")

	v.ask(http.MethodPost, "/api/v1/counts/north", `{"time": "2024-06-03", "counts": {"a": 34}}`)
	v.await("/", "<b>34</b>")
	v.await("/sites/north", "3 Jun 2024: 34")
	v.await("/api/v1/sites/north/counts.csv", "effort\n2024-06-03,north,,a,34,1\n")
	v.await("/metrics", "forecastd_")
}
