package config_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/config"
)

func TestForecastingPassesOverTheDaemonsSettings(t *testing.T) {
	for _, test := range []struct {
		text, key        string
		stopsForecasting bool
	}{
		{`listen = "nowhere"`, "listen", false},
		{`http = "0.0.0.0:1"`, "http", false},
		{`network = "a.b"`, "network", false},
		{"[security]\ntls_key_file = 'key.pem'", "security.tls_key_file", false},
		{"[notify.chat]\ntype = 'pigeon'", "notify.chat", false},
		{"[log]\nlevel = 'loud'", "log.level", false},
		{"leads = 0", "leads", true},
		{"max_sites = 0", "max_sites", true},
		{"[model]\norder = 13", "model.order", true},
		{"[alerts]\nlapse = 0", "alerts.lapse", true},
		{"[sheet]\nwide = 'very'", "sheet.wide", true},
	} {
		from := config.Sources{File: writeFile(t, test.text)}
		if _, _, err := config.Load(from); err == nil || !strings.Contains(err.Error(), test.key) {
			t.Errorf("%s: Load gave %v", test.key, err)
		}
		cfg, _, err := config.LoadForecasting(from)
		if (err != nil) != test.stopsForecasting {
			t.Errorf("%s: LoadForecasting gave %v", test.key, err)
		}
		if err := cfg.ValidateForecasting(); (err != nil) != test.stopsForecasting {
			t.Errorf("%s: ValidateForecasting gave %v", test.key, err)
		}
		if cfg.Validate() == nil {
			t.Errorf("%s: Validate found nothing", test.key)
		}
	}
}

func TestForecastingRefusesASettingUnderTheWrongTable(t *testing.T) {
	_, _, err := config.LoadForecasting(config.Sources{File: writeFile(t, "[log]\nleads = 4")})
	if err == nil || !strings.Contains(err.Error(), ":2: log.leads: there is no such setting") {
		t.Errorf("got %v", err)
	}
}

func writeFile(t *testing.T, text string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "forecastd.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
