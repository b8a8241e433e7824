package metrics

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
)

func TestScrape(t *testing.T) {
	m := New("1.2.3")
	m.CountsStored.Add(3)
	m.RejectionsDropped.Inc()
	m.Latency.Observe(0.004)
	response := httptest.NewRecorder()
	m.Handler().ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	text := response.Body.String()
	for _, want := range []string{
		"forecastd_counts_stored_total 3\n",
		`forecastd_rejections_total{result="dropped"} 1`,
		`forecastd_rejections_total{result="published"} 0`,
		`forecastd_forecast_latency_seconds_bucket{le="0.005"} 1`,
		`forecastd_alerts_published_total{kind="silent",state="firing"} 0`,
		`version="1.2.3"} 1`,
	} {
		if !strings.Contains(text, want) {
			t.Errorf("the scrape lacks %s", want)
		}
	}
	if problems, err := promlint.New(strings.NewReader(text)).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("the metrics break Prometheus's conventions: %v %v", problems, err)
	}
}
