package metrics

import (
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

func TestAlarmsFireWhenTheyShould(t *testing.T) {
	promtool, err := exec.LookPath("promtool")
	if err != nil {
		t.Skip("promtool is not installed")
	}
	if out, err := exec.CommandContext(t.Context(), promtool, "test", "rules", "testdata/alarms.yml").CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestAlarmsReadMetricsThatExist(t *testing.T) {
	rules, err := os.ReadFile("../../../packaging/prometheus/forecastd.rules.yml")
	if err != nil {
		t.Fatal(err)
	}
	m := New("test")
	m.Network.WithLabelValues("traps")
	m.Notifications.WithLabelValues("chat", "sent")
	m.Problems.WithLabelValues("unknown-field")
	scrape := httptest.NewRecorder()
	m.Handler().ServeHTTP(scrape, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	for _, name := range regexp.MustCompile(`forecastd_\w+`).FindAllString(string(rules), -1) {
		if !strings.Contains(scrape.Body.String(), "# TYPE "+name+" ") {
			t.Errorf("an alarm reads %s, which is not served", name)
		}
	}
}
