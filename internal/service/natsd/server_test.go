package natsd_test

import (
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/natsd"
)

const (
	operatorPassword = "open-sesame"
	sensorPassword   = "moth-lure"
	patience         = 30 * time.Second
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func settings(t *testing.T) config.Config {
	t.Helper()
	cfg := config.Default()
	cfg.Data, cfg.Listen = filepath.Join(t.TempDir(), "data"), "127.0.0.1:0"
	return cfg
}

func guarded(t *testing.T) config.Config {
	t.Helper()
	cfg := settings(t)
	cfg.Security.OperatorPassword, cfg.Security.SensorPassword = operatorPassword, sensorPassword
	return cfg
}

// daemon is a server with the daemon's own connection and a stream of counts.
type daemon struct {
	*natsd.Server
	conn   *nats.Conn
	counts jetstream.Stream
}

func start(t *testing.T, cfg config.Config, log zerolog.Logger) daemon {
	t.Helper()
	d := daemon{Server: must(natsd.Start(cfg, log))}
	t.Cleanup(d.Close)
	d.conn = must(d.Connect())
	t.Cleanup(d.conn.Close)
	d.counts = must(must(jetstream.New(d.conn)).CreateOrUpdateStream(t.Context(),
		jetstream.StreamConfig{Name: "COUNTS", Subjects: []string{"traps.counts.>", "traps._.>"}}))
	must(d.HoldMQTT(t.Context(), "traps"))
	return d
}

// stored waits for the first n messages of the counts stream.
func (d daemon) stored(t *testing.T, n int) []jetstream.Msg {
	t.Helper()
	consumer := must(d.counts.OrderedConsumer(t.Context(), jetstream.OrderedConsumerConfig{}))
	var messages []jetstream.Msg
	for message := range must(consumer.Fetch(n, jetstream.FetchMaxWait(patience))).Messages() {
		messages = append(messages, message)
	}
	if len(messages) != n {
		t.Fatalf("%d messages are stored, want %d", len(messages), n)
	}
	return messages
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

func TestCountsOutliveARestartThatAddsPasswords(t *testing.T) {
	cfg := settings(t)
	first := start(t, cfg, zerolog.Nop())
	anyone := must(nats.Connect(first.URL()))
	must(anyone.Request("traps.counts.north", []byte("12"), patience))
	anyone.Close()
	first.Close()

	cfg.Security.OperatorPassword = operatorPassword
	if got := start(t, cfg, zerolog.Nop()).stored(t, 1)[0].Data(); string(got) != "12" {
		t.Errorf("stored %q, want 12", got)
	}
	if mode := must(os.Stat(cfg.Data)).Mode().Perm(); mode != 0o700 {
		t.Errorf("the data directory has mode %o, want 700", mode)
	}
}

func TestPortInUse(t *testing.T) {
	taken := must(net.Listen("tcp", "127.0.0.1:0"))
	defer taken.Close()
	address := taken.Addr().String()

	cfg := settings(t)
	cfg.Listen = address
	_, err := natsd.Start(cfg, zerolog.Nop())
	wantError(t, err, "NATS address "+address+" is in use", "--listen")

	cfg = settings(t)
	cfg.MQTT = address
	_, err = natsd.Start(cfg, zerolog.Nop())
	wantError(t, err, "MQTT address "+address+" is in use")
}

func TestSensorGetsItsAcknowledgement(t *testing.T) {
	d := start(t, guarded(t), zerolog.Nop())
	for i, login := range []nats.Option{nats.UserInfo("sensor", sensorPassword), nats.Token(sensorPassword)} {
		sensor := must(nats.Connect(d.URL(), login))
		if err := sensor.Publish("traps.counts.north", []byte("plain")); err != nil {
			t.Fatal(err)
		}
		ack := must(must(jetstream.New(sensor)).Publish(t.Context(), "traps.counts.north", []byte("request")))
		if want := uint64(2 * (i + 1)); ack.Sequence != want {
			t.Errorf("acknowledged as %d, want %d", ack.Sequence, want)
		}
		sensor.Close()
	}
	for _, message := range d.stored(t, 4) {
		if len(message.Headers()) > 0 {
			t.Errorf("a stored count gained the headers %v", message.Headers())
		}
	}
}

func receive[T any](t *testing.T, c <-chan T) T {
	t.Helper()
	select {
	case v := <-c:
		return v
	case <-time.After(patience):
		t.Fatal("nothing arrived")
		panic("unreachable")
	}
}
