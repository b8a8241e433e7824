package config_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/config"
)

func TestListeningOffLoopbackNeedsAPasswordOrConsent(t *testing.T) {
	for address, loopback := range map[string]bool{
		"127.0.0.1:1": true, "127.9.9.9:1": true, "[::1]:1": true, "localhost:1": true,
		":1": false, "0.0.0.0:1": false, "[::]:1": false, "192.0.2.1:1": false, "127.0.0.1.example.org:1": false,
	} {
		for _, key := range []string{"listen", "mqtt", "http"} {
			load := func(environ ...string) error {
				_, _, err := config.Load(config.Sources{Environ: environ, Overrides: []config.Override{{Key: key, Value: address}}})
				return err
			}
			if err := load(); (err == nil) != loopback {
				t.Errorf("%s = %s: got %v", key, address, err)
			}
			for _, variable := range []string{"FORECASTD_SECURITY_OPERATOR_PASSWORD=x", "FORECASTD_SECURITY_ALLOW_ANONYMOUS=true"} {
				if err := load(variable); err != nil {
					t.Errorf("%s = %s with %s: %v", key, address, variable, err)
				}
			}
		}
	}
}

func TestSecretsHideThemselves(t *testing.T) {
	cfg := config.Default()
	cfg.Security.OperatorPassword = "hunter2"
	cfg.Notify = map[string]config.Receiver{"chat": {URL: "https://example.org/hunter2"}}
	encoded, err := json.Marshal(cfg)
	if err != nil {
		t.Fatal(err)
	}
	text := fmt.Sprintf("%v %+v %#v %q %s", cfg, cfg, cfg, cfg.Security.OperatorPassword, encoded)
	if strings.Contains(text, "hunter2") {
		t.Errorf("a secret shows in %s", text)
	}
}
