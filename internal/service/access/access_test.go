package access_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/access"
	"github.com/forecastd/forecastd/internal/testkit/certificates"
)

func newGuard(t *testing.T, s config.Security) *access.Guard {
	t.Helper()
	g, err := access.NewGuard(s)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestRoles(t *testing.T) {
	both := newGuard(t, config.Security{OperatorPassword: "high", SensorPasswordFile: certificates.File(t, "sensor", "\ufefflow\r\n")})
	operatorOnly := newGuard(t, config.Security{OperatorPassword: "high"})
	for _, c := range []struct {
		guard          *access.Guard
		user, password string
		want           access.Role
	}{
		{both, "operator", "high", access.Operator},
		{both, "", "high", access.Operator},
		{both, "sensor", "low", access.Sensor},
		{both, "", "low", access.Sensor},
		{both, "operator", "low", access.Nobody},
		{both, "sensor", "high", access.Nobody},
		{both, "", "", access.Nobody},
		{operatorOnly, "sensor", "", access.Nobody},
		{operatorOnly, "", "", access.Nobody},
		{newGuard(t, config.Security{}), "", "", access.Operator},
	} {
		if got := c.guard.Role(c.user, c.password); got != c.want {
			t.Errorf("%q with %q has role %d, want %d", c.user, c.password, got, c.want)
		}
	}
}

func TestSystemdCredentialStandsInForAFileOutOfReach(t *testing.T) {
	t.Setenv("CREDENTIALS_DIRECTORY", filepath.Dir(certificates.File(t, "password", "passed")))
	for file, want := range map[string]string{
		filepath.Join(t.TempDir(), "password"):     "passed",
		"password":                                 "passed",
		certificates.File(t, "password", "direct"): "direct",
	} {
		if newGuard(t, config.Security{OperatorPasswordFile: file}).Role("", want) != access.Operator {
			t.Errorf("%s was not read as %q", file, want)
		}
	}
}

func TestRenewedCertificateIsTakenUp(t *testing.T) {
	old, renewed := certificates.NewCertificate(t, "old"), certificates.NewCertificate(t, "renewed")
	server := newGuard(t, config.Security{TLSCertFile: old.CertFile, TLSKeyFile: old.KeyFile}).TLS()
	for _, step := range []struct{ from, to, want string }{
		{renewed.CertFile, old.CertFile, "old"},
		{renewed.KeyFile, old.KeyFile, "renewed"},
	} {
		if err := os.Chtimes(step.from, time.Time{}, time.Now().Add(time.Minute)); err != nil {
			t.Fatal(err)
		}
		if err := os.Rename(step.from, step.to); err != nil {
			t.Fatal(err)
		}
		if pair, err := server.GetCertificate(nil); err != nil || pair.Leaf.DNSNames[0] != step.want {
			t.Errorf("after replacing %s the certificate is not %q (%v)", filepath.Base(step.to), step.want, err)
		}
	}
}

func TestCheckNamesTheSettingAndNoSecret(t *testing.T) {
	text := certificates.File(t, "text", "hunter2")
	const outside = "nats://127.0.0.1:1"
	hook := func(r config.Receiver) config.Config {
		return config.Config{Notify: map[string]config.Receiver{"hook": r}}
	}
	for want, cfg := range map[string]config.Config{
		"security.operator_password_file: open": {Security: config.Security{OperatorPasswordFile: text + ".absent"}},
		"is empty":                              {Security: config.Security{OperatorPasswordFile: certificates.File(t, "blank", " \n")}},
		"more than a line":                      {Security: config.Security{OperatorPasswordFile: certificates.File(t, "two", "hunter2\nx")}},
		"over 1 MiB":                            {Security: config.Security{OperatorPasswordFile: certificates.File(t, "big", strings.Repeat("x", 1<<20+1))}},
		"equals the operator's":                 {Security: config.Security{OperatorPasswordFile: text, SensorPassword: "hunter2"}},
		"name a PEM certificate":                {Security: config.Security{TLSCertFile: text, TLSKeyFile: text}},
		"security.nats_nkey_file":               {NATS: outside, Security: config.Security{NATSNKeyFile: text}},
		"security.nats_credentials_file":        {NATS: outside, Security: config.Security{NATSCredentialsFile: text}},
		"security.nats_ca_file":                 {NATS: outside, Security: config.Security{NATSCAFile: text}},
		"mqtt: only the embedded":               {NATS: outside, MQTT: "127.0.0.1:0"},
		"notify.hook.url":                       hook(config.Receiver{URLFile: text}),
		"notify.hook.token":                     hook(config.Receiver{URL: "http://127.0.0.1:1", Token: "hunter2\n"}),
	} {
		err := access.Check(cfg)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("got %v, want %q and no secret", err, want)
		}
	}
}

func TestRedact(t *testing.T) {
	for urls, want := range map[string]string{
		"":                                    "",
		"nats://a:4222,nats://b":              "nats://a:4222,nats://b",
		"nats://token@a":                      "nats://[hidden]@a",
		"ann:pw@a:4222":                       "[hidden]@a:4222",
		"nats://a, TLS://ann:pw@b,ws://u:p@c": "nats://a, TLS://[hidden]@b,ws://[hidden]@c",
		"nats://ann:p@ss,w/rd@a":              "nats://[hidden]@a",
	} {
		if got := access.Redact(urls); got != want {
			t.Errorf("Redact(%q) = %q, want %q", urls, got, want)
		}
	}
}
