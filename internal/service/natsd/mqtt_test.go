package natsd_test

import (
	"crypto/tls"
	"testing"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/internal/testkit/certificates"
)

func dialMQTT(t *testing.T, url, user, password string, secure *tls.Config) (mqtt.Client, error) {
	t.Helper()
	client := mqtt.NewClient(mqtt.NewClientOptions().AddBroker(url).SetClientID("trap-" + user).SetProtocolVersion(4).
		SetUsername(user).SetPassword(password).SetTLSConfig(secure).SetAutoReconnect(false))
	token := client.Connect()
	receive(t, token.Done())
	t.Cleanup(func() { client.Disconnect(0) })
	return client, token.Error()
}

func finish(t *testing.T, token mqtt.Token) {
	t.Helper()
	receive(t, token.Done())
	if token.Error() != nil {
		t.Fatal(token.Error())
	}
}

func TestMQTTCarriesCountsInAndForecastsOut(t *testing.T) {
	cfg := settings(t)
	cfg.MQTT = "127.0.0.1:0"
	d := start(t, cfg, zerolog.Nop())
	client := must(dialMQTT(t, d.MQTTURL(), "", "", nil))
	for qos := range byte(3) {
		finish(t, client.Publish("traps/counts/north", qos, false, []byte{'0' + qos}))
	}
	for i, message := range d.stored(t, 3) {
		if message.Subject() != "traps.counts.north" || message.Data()[0] != byte('0'+i) {
			t.Errorf("message %d is %s %q", i, message.Subject(), message.Data())
		}
	}

	topics := make(chan string, 1)
	finish(t, client.Subscribe("traps/forecast/+", 0, func(_ mqtt.Client, m mqtt.Message) { topics <- m.Topic() }))
	if err := d.conn.Publish("traps.forecast.north", []byte("{}")); err != nil {
		t.Fatal(err)
	}
	if topic := receive(t, topics); topic != "traps/forecast/north" {
		t.Errorf("the forecast came on %s", topic)
	}
}

func TestMQTTSensorOverTLS(t *testing.T) {
	certificate := certificates.NewCertificate(t, "127.0.0.1")
	cfg := guarded(t)
	cfg.MQTT = "127.0.0.1:0"
	cfg.Security.TLSCertFile, cfg.Security.TLSKeyFile = certificate.CertFile, certificate.KeyFile
	d := start(t, cfg, zerolog.Nop())

	for _, user := range []string{"", "sensor"} {
		_, err := dialMQTT(t, d.MQTTURL(), user, "", certificate.Client())
		wantError(t, err, "not Authorized")
	}
	if _, err := dialMQTT(t, "mqtt"+d.MQTTURL()[len("mqtts"):], "sensor", sensorPassword, nil); err == nil {
		t.Error("a client without TLS was let in")
	}

	sensor := must(dialMQTT(t, d.MQTTURL(), "sensor", sensorPassword, certificate.Client()))
	subscription := sensor.Subscribe("traps/#", 0, nil)
	finish(t, subscription)
	if granted := subscription.(*mqtt.SubscribeToken).Result()["traps/#"]; granted != 0x80 {
		t.Errorf("the sensor's subscription was granted at QoS %d", granted)
	}
	sensor.Publish("traps/_/0/north", 0, false, "refused")
	for qos := range byte(3) {
		finish(t, sensor.Publish("traps/counts/north", qos, qos == 1, "12"))
	}
	for _, message := range d.stored(t, 3) {
		if message.Subject() != "traps.counts.north" {
			t.Errorf("the sensor stored a message on %s", message.Subject())
		}
	}
}
