package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/nats-io/nats.go"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/testkit/certificates"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// Every secret of the secured daemon holds this word.
const secretWord = "hunter2"

// securedDaemon is the program as docs/security.md sets it up, with a webhook.
type securedDaemon struct {
	*testing.T
	certificate      certificates.Certificate
	config           string
	nats, http, mqtt string
	// output collects all that the program prints or serves.
	output *os.File

	mu       sync.Mutex
	hookDown bool
	notified map[string]int
}

func newSecuredDaemon(t *testing.T) *securedDaemon {
	t.Helper()
	d := &securedDaemon{T: t, certificate: certificates.NewCertificate(t, "127.0.0.1"), notified: map[string]int{}}
	hook := httptest.NewServer(http.HandlerFunc(d.receive))
	t.Cleanup(hook.Close)
	for _, address := range []*string{&d.nats, &d.http, &d.mqtt} {
		free, err := net.Listen("tcp", "127.0.0.1:0")
		rig.Must(t, err)
		defer free.Close()
		*address = free.Addr().String()
	}
	d.config = certificates.File(t, "forecastd.toml", fmt.Sprintf(`
		data = %q
		listen = %q
		http = %q
		mqtt = %q
		thresholds = {moth = 5}
		log = {level = "debug"}
		notify.team = {type = "webhook", url_file = %q, kinds = ["threshold"]}
		[security]
		operator_password_file = %q
		sensor_password_file = %q
		tls_cert_file = %q
		tls_key_file = %q`,
		t.TempDir(), d.nats, d.http, d.mqtt, certificates.File(t, "url", hook.URL+"/"+secretWord),
		certificates.File(t, "operator", "operator-"+secretWord), certificates.File(t, "sensor", "sensor-"+secretWord),
		d.certificate.CertFile, d.certificate.KeyFile))
	var err error
	d.output, err = os.OpenFile(filepath.Join(t.TempDir(), "output"), os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	rig.Must(t, err)
	t.Cleanup(func() { d.output.Close() })
	return d
}

func (d *securedDaemon) receive(w http.ResponseWriter, r *http.Request) {
	d.mu.Lock()
	defer d.mu.Unlock()
	var a alerts.Alert
	if d.hookDown || json.NewDecoder(r.Body).Decode(&a) != nil {
		http.Error(w, "cannot post to "+r.URL.Path, http.StatusServiceUnavailable)
		return
	}
	d.notified[a.Site+" "+a.State]++
}

func (d *securedDaemon) setHookDown(down bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.hookDown = down
}

func (d *securedDaemon) wantNotified(want map[string]int) {
	d.Helper()
	rig.Eventually(d, func() error {
		d.mu.Lock()
		defer d.mu.Unlock()
		if !maps.Equal(d.notified, want) {
			return fmt.Errorf("the webhook has had %v, want %v\n%s", d.notified, want, d.printed())
		}
		return nil
	})
}

func (d *securedDaemon) command(args ...string) *exec.Cmd {
	cmd := exec.Command("forecastd", append(args, "--config", d.config)...)
	cmd.Stdout, cmd.Stderr = d.output, d.output
	return cmd
}

func (d *securedDaemon) printed() string {
	text, err := os.ReadFile(d.output.Name())
	rig.Must(d, err)
	return string(text)
}

// start runs the daemon as systemd would, and waits for it to say that it is ready and alive.
func (d *securedDaemon) start() (stop func() error) {
	d.Helper()
	// A test's own directory can be too long for a socket's name.
	dir, err := os.MkdirTemp("", "notify")
	rig.Must(d, err)
	d.Cleanup(func() { os.RemoveAll(dir) })
	socket, err := net.ListenPacket("unixgram", filepath.Join(dir, "socket"))
	rig.Must(d, err)
	defer socket.Close()
	rig.Must(d, socket.SetDeadline(time.Now().Add(rig.Patience)))

	cmd := d.command("run")
	cmd.Env = append(os.Environ(), "NOTIFY_SOCKET="+socket.LocalAddr().String(), "WATCHDOG_USEC=120000000")
	rig.Must(d, cmd.Start())
	stop = sync.OnceValue(func() error { return errors.Join(cmd.Process.Signal(syscall.SIGTERM), cmd.Wait()) })
	d.Cleanup(func() { _ = stop() })
	for heard := ""; !strings.Contains(heard, "READY=1") || !strings.Contains(heard, "WATCHDOG=1"); {
		word := make([]byte, 256)
		n, _, err := socket.ReadFrom(word)
		if err != nil {
			d.Fatalf("systemd heard only %q: %v\n%s", heard, err, d.printed())
		}
		heard += string(word[:n])
	}
	return stop
}

// request makes an HTTP request as a user, which is a post if it has a body.
func (d *securedDaemon) request(user, path, body string, want int) {
	d.Helper()
	method := http.MethodGet
	if body != "" {
		method = http.MethodPost
	}
	request, err := http.NewRequestWithContext(d.Context(), method, "https://"+d.http+path, strings.NewReader(body))
	rig.Must(d, err)
	request.Header.Set("Content-Type", "application/json")
	request.SetBasicAuth(user, user+"-"+secretWord)
	transport := &http.Transport{TLSClientConfig: d.certificate.Client(), DisableKeepAlives: true}
	response, err := transport.RoundTrip(request)
	rig.Must(d, err)
	defer response.Body.Close()
	_, err = io.Copy(d.output, response.Body)
	rig.Must(d, err)
	if response.StatusCode != want {
		d.Errorf("%s %s as %s: status %d, want %d", method, path, user, response.StatusCode, want)
	}
}

func (d *securedDaemon) sendByNATS(site, counts string) {
	d.Helper()
	conn, err := nats.Connect(d.nats, nats.Secure(d.certificate.Client()), nats.Token("sensor-"+secretWord), nats.Timeout(rig.Patience))
	rig.Must(d, err)
	defer conn.Close()
	_, err = conn.Request("traps.counts."+site, []byte(counts), rig.Patience)
	rig.Must(d, err)
}

func (d *securedDaemon) sendByMQTT(site, counts string) {
	d.Helper()
	client := mqtt.NewClient(mqtt.NewClientOptions().AddBroker("mqtts://" + d.mqtt).SetTLSConfig(d.certificate.Client()).
		SetClientID(site).SetUsername("sensor").SetPassword("sensor-" + secretWord))
	finish := func(token mqtt.Token) {
		if !token.WaitTimeout(rig.Patience) || token.Error() != nil {
			d.Fatalf("MQTT did not answer: %v", token.Error())
		}
	}
	finish(client.Connect())
	defer client.Disconnect(0)
	finish(client.Publish("traps/counts/"+site, 1, false, counts))
}

// weeksOf returns a message with the same catch in each of the last ten weeks.
func weeksOf(count int) string {
	var records []string
	for week := range 10 {
		day := time.Now().UTC().AddDate(0, 0, -7*week).Format(time.DateOnly)
		records = append(records, fmt.Sprintf(`{"time": %q, "counts": {"moth": %d}}`, day, count))
	}
	return "[" + strings.Join(records, ",") + "]"
}

func TestSecuredDaemonFromSensorToWebhook(t *testing.T) {
	t.Parallel()
	d := newSecuredDaemon(t)
	stop := d.start()
	d.sendByNATS("by-nats", weeksOf(50))
	d.sendByMQTT("by-mqtt", weeksOf(50))
	d.request("sensor", "/api/v1/counts/by-http", weeksOf(50), http.StatusOK)
	want := map[string]int{"by-nats firing": 1, "by-mqtt firing": 1, "by-http firing": 1}
	d.wantNotified(want)

	d.request("stranger", "/api/v1/counts/by-http", weeksOf(0), http.StatusUnauthorized)
	d.request("stranger", "/readyz", "", http.StatusOK)
	for _, path := range []string{"/", "/sites/by-mqtt", "/api/v1/sites", "/metrics"} {
		d.request("stranger", path, "", http.StatusUnauthorized)
		d.request("sensor", path, "", http.StatusForbidden)
		d.request("operator", path, "", http.StatusOK)
	}
	rig.Must(t, d.command("status").Run())
	remote := d.command("status", "--nats", "tls://sensor:sensor-"+secretWord+"@"+d.nats)
	remote.Env = append(os.Environ(), "FORECASTD_SECURITY_NATS_CA_FILE="+d.certificate.CertFile)
	if remote.Run() == nil {
		t.Error("a sensor was told the status")
	}

	// A notification that fails waits through a restart, and none is repeated.
	d.setHookDown(true)
	d.sendByMQTT("by-mqtt", weeksOf(0))
	rig.Eventually(t, func() error {
		if !strings.Contains(d.printed(), "HTTP 503") {
			return errors.New("no failure is logged")
		}
		return nil
	})
	rig.Must(t, stop())
	d.setHookDown(false)
	stop = d.start()
	rig.Must(t, d.command("retire", "by-nats").Run())
	want["by-mqtt resolved"], want["by-nats resolved"] = 1, 1
	d.wantNotified(want)
	rig.Must(t, stop())

	for line := range strings.Lines(d.printed()) {
		if strings.Contains(line, secretWord) {
			t.Errorf("a secret shows in: %s", line)
		}
	}
}
