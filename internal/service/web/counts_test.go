package web

import (
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/internal/base/limits"
)

var (
	errAway   = errors.New("NATS is away")
	errSecret = errors.New("dial nats://user:hunter2@broker")
)

func TestPostStoresBeforeItAnswers(t *testing.T) {
	r := newRig(t)
	r.post("north", oneCount, "Content-Type: application/x-www-form-urlencoded").want(200, `{"stored":1,"rejected":0}`)
	r.get("/api/v1/sites/north/forecast").want(200, `"site":"north"`, `"origin":"2024-06-03"`)
}

func TestPostGivesReasons(t *testing.T) {
	r := newRig(t)
	for body, reason := range map[string]string{
		`{"time": "2024-06-03", "counts": {"a": -1}}`:             "negative",
		`{"time": "2024-06-03", "effort": 0, "counts": {"a": 1}}`: "effort 0",
		`{"time": "2206-06-03", "counts": {"a": 1}}`:              "future",
		`{"time": "2024-06-03"`:                                   "bad JSON",
		``:                                                        "bad JSON",
	} {
		r.post("north", body).want(400, `"stored":0,"rejected":1,"error":`, reason)
	}
	r.get("/api/v1/sites/north").want(404, `"error"`)
	r.get("/rejections").want(200, "is negative")
	r.get("/api/v1/rejections?limit=1").want(200, `"subject":"traps.counts.north"`)

	for _, site := range []string{"", "a.b", "*", "%3E", "a%20b", "a%0D%0Ab"} {
		r.post(site, oneCount).want(400, "not a site id")
	}
	r.get("/api/v1/counts/north").want(405, "POST")
	r.do(http.MethodPost, "/api/v1/count/north", strings.NewReader(oneCount)).want(405, "/api/v1/counts/SITE")
}

func TestPostKeepsTheGoodOfAnArray(t *testing.T) {
	r := newRig(t)
	r.post("north", `[`+oneCount+`, {"counts": {}}, {"time": "2024-06-10", "counts": {"Cydia pomonella": 3}}]`).
		want(400, `"stored":2,"rejected":1`, `element 2: it has no \"time\"`)
	r.get("/api/v1/sites/north/counts.csv").want(200, "2024-06-03,north,,Cydia pomonella,12,1\n2024-06-10,north,,Cydia pomonella,3,1\n")

	r.post("north", "["+strings.Repeat("0,", 499)+"0]").want(400, `"rejected":500`, "element 100:").lacks("element 101:")
}

func TestPostLimit(t *testing.T) {
	r := newRig(t)
	full := oneCount + strings.Repeat(" ", limits.MessageBytes-len(oneCount))
	r.post("north", full).want(200)
	r.post("south", full+" ").want(413, "1 MiB")

	unmeasured := io.MultiReader(strings.NewReader(full + " "))
	r.do(http.MethodPost, "/api/v1/counts/south", unmeasured).want(413)
	r.get("/api/v1/sites/south").want(404)
}

func TestWhileNATSIsAway(t *testing.T) {
	r := newRig(t)
	r.post("north", oneCount).want(200)
	r.get("/readyz").want(200, "ok")
	r.with(func() { r.broken = errSecret })

	r.get("/healthz").want(200, "ok")
	r.get("/readyz").want(503, "NATS is away")
	r.post("north", oneCount).want(503, "send them again").lacks("hunter2", `"stored"`)
	r.post("north", `[`+oneCount+`, 7]`).want(503)
	r.post("north", `7`).want(400, "JSON number")
	for _, path := range []string{"/", "/sites/north", "/rejections", "/api/v1/sites", "/api/v1/sites/north/counts.csv"} {
		r.get(path).want(503, "cannot be reached").lacks("hunter2")
	}

	r.with(func() { r.broken = nil })
	r.get("/").want(200, "north").lacks("out of date")
	r.with(func() { r.broken = errSecret })
	r.get("/").want(200, "may be out of date", "north")
}
