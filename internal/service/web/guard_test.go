package web

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/config"
)

func withPasswords(cfg *config.Config) {
	cfg.Security.OperatorPassword, cfg.Security.SensorPassword = "operator-secret", "sensor-secret"
}

func basic(pair string) string {
	return "Authorization: Basic " + base64.StdEncoding.EncodeToString([]byte(pair))
}

var readable = []string{
	"/", "/alerts", "/rejections", "/sites/north", "/static/page.css", "/metrics",
	"/api/v1", "/api/v1/sites", "/api/v1/sites.csv", "/api/v1/alerts", "/api/v1/rejections", "/api/v1/schemas/count.json",
	"/api/v1/sites/north", "/api/v1/sites/north/forecast", "/api/v1/sites/north/counts.csv",
	"/api/v1/sites/north/forecast.csv", "/api/v1/sites/north/history.csv", "/api/v1/sites/north/alerts.csv",
}

func TestRoles(t *testing.T) {
	r := newRig(t, withPasswords)
	r.get("/", basic("operator:operator-secret")).want(200, "Bearer $TOKEN").lacks("-secret")
	r.post("north", `{"time": "sensor-secret"}`, basic("sensor:sensor-secret")).want(400)
	for _, c := range []struct {
		credential string
		post, read int
	}{
		{"Authorization: Bearer sensor-secret", 200, 403},
		{basic("sensor:sensor-secret"), 200, 403},
		{"Authorization: bearer operator-secret", 200, 200},
		{basic("operator:operator-secret"), 200, 200},
		{basic("operator:sensor-secret"), 401, 401},
		{"Authorization: Bearer wrong", 401, 401},
		{"Authorization: Bearer", 401, 401},
		{"Accept: */*", 401, 401},
	} {
		r.post("north", oneCount, c.credential).want(c.post)
		for _, path := range readable {
			r.get(path, c.credential).want(c.read).lacks("-secret")
		}
	}
	if challenge := r.get("/").header.Get("WWW-Authenticate"); !strings.HasPrefix(challenge, "Basic ") {
		t.Errorf("a browser would not ask for a password: %q", challenge)
	}
	r.get("/healthz").want(200)
	r.get("/readyz").want(200)
	r.with(func() { r.broken = errSecret })
	r.get("/readyz").want(503, "not ready").lacks("NATS")
	r.get("/readyz", basic("operator:operator-secret")).want(503, "NATS is away")
}

func TestPublicPageStillGuardsCounts(t *testing.T) {
	r := newRig(t, withPasswords, func(cfg *config.Config) { cfg.Security.PublicPage = true })
	r.post("north", oneCount).want(401)
	r.get("/", "Host: traps.example").want(200, "No counts yet")
}

func TestPagesElsewhereCannotPost(t *testing.T) {
	r := newRig(t, func(cfg *config.Config) { cfg.Security.Hosts = []string{"traps.example"} })
	r.post("north", oneCount, "Sec-Fetch-Site: cross-site").want(403)
	r.post("north", oneCount, "Sec-Fetch-Site: same-site").want(403)
	r.post("north", oneCount, "Origin: http://elsewhere.example").want(403)
	r.post("north", oneCount, "Origin: null").want(403)
	// After DNS rebinding, the browser takes the daemon for the page's own server.
	for _, host := range []string{"elsewhere.example:8080", "localhost.elsewhere.example", "127.0.0.1.elsewhere.example"} {
		r.post("north", oneCount, "Host: "+host, "Origin: http://"+host, "Sec-Fetch-Site: same-origin").want(403, "security.hosts")
		r.get("/api/v1/sites", "Host: "+host).want(403)
	}
	r.get("/api/v1/sites/north").want(404)

	for _, host := range []string{"localhost:8080", "LOCALHOST.", "[::1]:8080", "[::1]", "Traps.Example:443"} {
		r.post("north", oneCount, "Host: "+host).want(200)
	}
	r.get("/readyz", "Host: balancer.example").want(200)

	// A browser that holds the password sends it along with another site's form.
	newRig(t, withPasswords).post("north", oneCount, basic("operator:operator-secret"), "Sec-Fetch-Site: cross-site").want(403)
}

func TestHeaderLimit(t *testing.T) {
	newRig(t).get("/", "Cookie: "+strings.Repeat("x", 2*maxHeaderBytes)).want(431)
}

func TestTLS(t *testing.T) {
	lender := httptest.NewTLSServer(nil) // It has a certificate for 127.0.0.1.
	lender.Close()
	write := func(kind string, der []byte) string {
		path := filepath.Join(t.TempDir(), "file.pem")
		if err := os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	r := newRig(t, func(cfg *config.Config) {
		cfg.Security.TLSCertFile = write("CERTIFICATE", lender.Certificate().Raw)
		cfg.Security.TLSKeyFile = write("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)))
	})
	r.get("/healthz").want(400, "HTTPS")

	roots := x509.NewCertPool()
	roots.AddCert(lender.Certificate())
	r.client.Transport = &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}
	r.base = strings.Replace(r.base, "http:", "https:", 1)
	r.get("/").want(200, "curl "+r.base)
	r.post("north", oneCount).want(200)
}
