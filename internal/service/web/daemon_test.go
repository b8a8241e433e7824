package web_test

import (
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/daemon"
)

// A visitor has a real daemon to itself.
type visitor struct {
	*testing.T
	base string
}

func visit(t *testing.T) visitor {
	cfg := config.Default()
	cfg.Data, cfg.Listen, cfg.HTTP = filepath.Join(t.TempDir(), "data"), "127.0.0.1:0", "127.0.0.1:0"
	d, err := daemon.Start(t.Context(), daemon.Options{Config: cfg, Logger: zerolog.Nop()})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := d.Wait(); err != nil {
			t.Error(err)
		}
	})
	v := visitor{t, strings.TrimSuffix(d.PageURL(), "/")}
	v.await("/readyz", "ok")
	return v
}

func (v visitor) ask(method, path, body string) string {
	v.Helper()
	request, _ := http.NewRequestWithContext(v.Context(), method, v.base+path, strings.NewReader(body))
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		v.Fatal(err)
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return string(text)
}

func (v visitor) await(path, want string) {
	v.Helper()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(10 * time.Millisecond) {
		got := v.ask(http.MethodGet, path, "")
		if strings.Contains(got, want) {
			return
		}
		if time.Now().After(deadline) {
			v.Fatalf("%s never held %q:\n%.2000s", path, want, got)
		}
	}
}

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
