package natsd_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"
)

func TestWrongCredentialsAreRefusedAndNotLogged(t *testing.T) {
	log := must(os.Create(filepath.Join(t.TempDir(), "log")))
	defer log.Close()
	d := start(t, guarded(t), zerolog.New(log))
	for name, login := range map[string]nats.Option{
		"none":                nats.Name("anyone"),
		"wrong password":      nats.UserInfo("operator", "guess"),
		"empty password":      nats.UserInfo("sensor", ""),
		"wrong token":         nats.Token("guess"),
		"sensor as operator":  nats.UserInfo("operator", sensorPassword),
		"password as a user":  nats.UserInfo(operatorPassword, "operator"),
		"an unknown username": nats.UserInfo("admin", operatorPassword),
	} {
		if _, err := nats.Connect(d.URL(), login); !errors.Is(err, nats.ErrAuthorization) {
			t.Errorf("%s: got %v, want a refusal", name, err)
		}
	}
	d.Close()
	text := string(must(os.ReadFile(log.Name())))
	if !strings.Contains(text, "authentication error") || strings.Contains(text, operatorPassword) || strings.Contains(text, sensorPassword) {
		t.Errorf("the log should tell of refusals and hold no password:\n%s", text)
	}
}

func TestSensorIsRefusedAllButCounts(t *testing.T) {
	d := start(t, guarded(t), zerolog.Nop())
	refusals := make(chan error, 1)
	sensor := must(nats.Connect(d.URL(), nats.UserInfo("sensor", sensorPassword),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { refusals <- err })))
	defer sensor.Close()
	wantRefusal := func(subject string) {
		t.Helper()
		wantError(t, receive(t, refusals), "Permissions Violation", subject)
	}
	for _, subject := range []string{"traps.forecast.north", "traps.latest.north", "traps.sites.north", "traps._.facts.renames.site", "traps._.0.north", "other.counts.north", "$JS.API.STREAM.INFO.COUNTS", "_INBOX.x"} {
		if err := sensor.Publish(subject, nil); err != nil {
			t.Fatal(err)
		}
		wantRefusal(subject)
	}
	for _, subject := range []string{">", "traps.counts.>", "traps.forecast.north"} {
		must(sensor.SubscribeSync(subject))
		wantRefusal(subject)
	}
}

func TestSensorSeesNoOperatorsReplies(t *testing.T) {
	d := start(t, guarded(t), zerolog.Nop())
	sensor := must(nats.Connect(d.URL(), nats.Token(sensorPassword)))
	defer sensor.Close()
	inboxes := must(sensor.SubscribeSync("_INBOX.>"))
	must(sensor.RTT())

	must(d.counts.Info(t.Context()))
	must(must(jetstream.New(d.conn)).Publish(t.Context(), "traps.counts.south", nil))
	if err := sensor.PublishRequest("traps.counts.north", "_INBOX.own", nil); err != nil {
		t.Fatal(err)
	}
	if first := must(inboxes.NextMsg(patience)); first.Subject != "_INBOX.own" {
		t.Errorf("the sensor read %s: %s", first.Subject, first.Data)
	}
}

func TestSensorsReplySubjectStaysInItsAccount(t *testing.T) {
	d := start(t, guarded(t), zerolog.Nop())
	everything := must(d.conn.SubscribeSync("traps.>"))
	must(d.conn.RTT())
	sensor := must(nats.Connect(d.URL(), nats.Token(sensorPassword)))
	defer sensor.Close()
	for _, reply := range []string{"traps.alert.north.outbreak", "traps._.0.north"} {
		if err := sensor.PublishRequest("traps.counts.north", reply, nil); err != nil {
			t.Fatal(err)
		}
	}
	// Acknowledgements go out in order, so the earlier ones precede the marker.
	must(sensor.Request("traps.counts.north", nil, patience))
	must(sensor.Request("traps.counts.marker", nil, patience))
	for _, want := range []string{"north", "north", "north", "marker"} {
		if got := must(everything.NextMsg(patience)).Subject; got != "traps.counts."+want {
			t.Fatalf("a message was published to %s", got)
		}
	}
	if n := must(d.counts.Info(t.Context())).State.Msgs; n != 4 {
		t.Errorf("%d messages are stored, want 4", n)
	}
}
