package web_test

import (
	"context"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/daemon"
)

// TestOnARealDaemon takes posted counts through NATS and back to the page.
func TestOnARealDaemon(t *testing.T) {
	cfg := config.Default()
	cfg.Data, cfg.Listen, cfg.HTTP = filepath.Join(t.TempDir(), "data"), "127.0.0.1:0", "127.0.0.1:0"
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	d, err := daemon.Start(ctx, daemon.Options{Config: cfg, Logger: zerolog.Nop()})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := d.Wait(); err != nil {
			t.Error(err)
		}
	})
	ask := func(method, path, body string) string {
		request, _ := http.NewRequestWithContext(ctx, method, strings.TrimSuffix(d.PageURL(), "/")+path, strings.NewReader(body))
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		text, _ := io.ReadAll(response.Body)
		return string(text)
	}
	await := func(path, want string) {
		t.Helper()
		for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(10 * time.Millisecond) {
			got := ask(http.MethodGet, path, "")
			if strings.Contains(got, want) {
				return
			}
			if time.Now().After(deadline) {
				t.Fatalf("%s never held %q:\n%s", path, want, got)
			}
		}
	}

	await("/readyz", "ok")
	await("/", "No counts yet")
	if got := ask(http.MethodPost, "/api/v1/counts/north",
		`[{"time": "2024-06-03", "site": "North", "counts": {"a": 12}}, {"time": "2024-06-03", "counts": {"b": -1}}]`,
	); !strings.HasPrefix(got, `{"stored":1,"rejected":1,`) {
		t.Fatal(got)
	}
	await("/", "<bdi>North</bdi>")
	await("/rejections", "is negative")

	ask(http.MethodPost, "/api/v1/counts/north", `{"time": "2024-06-03", "counts": {"a": 34}}`)
	await("/", "<b>34</b>")
	await("/sites/north", "3 Jun 2024: 34")
	await("/api/v1/sites/north/counts.csv", "effort\n2024-06-03,north,,a,34,1\n")
	await("/metrics", "forecastd_")
}
