package natsd

import (
	"cmp"
	"crypto/rand"
	"crypto/subtle"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/access"
)

// accounts returns the server's accounts, in its config language.
//
// Permissions alone cannot confine a sensor. It must subscribe to an inbox for
// its acknowledgements, and could then read everyone's replies; and the server
// sends an acknowledgement to whatever subject a request names. So sensors live
// in accounts of their own, from which only counts and weather cross over. MQTT
// keeps its sessions in streams, which gives its sensors an account apart from those
// who can name a reply subject.
//
// The first account's name is a directory in the store and must never change.
func accounts(cfg config.Config) string {
	sessions := "disabled"
	if cfg.MQTT != "" {
		// The limit keeps sensors' sessions and retained messages from filling the disk.
		sessions = "{max_memory: 0, max_file: 64MB}"
	}
	var exports, imports []string
	for _, subject := range sensorSubjects(cfg.Network) {
		exports = append(exports, fmt.Sprintf("{service: %q}", subject))
		imports = append(imports, fmt.Sprintf("{service: {account: forecastd, subject: %q}}", subject))
	}
	return fmt.Sprintf(`accounts {
		forecastd { jetstream: enabled, exports: [%[1]s] }
		sensors { imports: [%[2]s] }
		mqtt-sensors { jetstream: %[3]s, imports: [%[2]s] }
	}`, strings.Join(exports, ", "), strings.Join(imports, ", "), sessions)
}

// sensorSubjects returns those on which a sensor may publish.
func sensorSubjects(network string) []string {
	return []string{network + ".counts.>", network + ".weather.>"}
}

// An authenticator admits each client to the account that its credential grants.
type authenticator struct {
	guard *access.Guard
	// token admits the daemon itself, and never leaves the process.
	token string
	// mqttToken admits the daemon to the account of MQTT sensors.
	mqttToken string
	// admitting is closed once other clients may come in, by admit.
	admitting chan struct{}
	admit     func()
	// closed turns clients away while the server stops.
	closed atomic.Bool
	// sensorSubjects are those on which a sensor may publish.
	sensorSubjects []string

	operators, sensors, mqttSensors *server.Account
}

func newAuthenticator(cfg config.Config, guard *access.Guard) *authenticator {
	a := &authenticator{
		guard:          guard,
		token:          rand.Text(),
		mqttToken:      rand.Text(),
		admitting:      make(chan struct{}),
		sensorSubjects: sensorSubjects(cfg.Network),
	}
	a.admit = sync.OnceFunc(func() { close(a.admitting) })
	if cfg.MQTT == "" {
		a.admit()
	}
	return a
}

func (a *authenticator) findAccounts(s *server.Server) (err error) {
	if a.operators, err = s.LookupAccount("forecastd"); err != nil {
		return err
	}
	if a.sensors, err = s.LookupAccount("sensors"); err != nil {
		return err
	}
	a.mqttSensors, err = s.LookupAccount("mqtt-sensors")
	return err
}

// Check implements [server.Authentication].
func (a *authenticator) Check(client server.ClientAuthentication) bool {
	given := client.GetOpts()
	for token, account := range map[string]*server.Account{a.token: a.operators, a.mqttToken: a.mqttSensors} {
		if subtle.ConstantTimeCompare([]byte(given.Token), []byte(token)) == 1 {
			client.RegisterUser(&server.User{Username: access.OperatorUser, Account: account})
			return true
		}
	}
	<-a.admitting
	if a.closed.Load() {
		return false
	}
	role := a.guard.Role(given.Username, cmp.Or(given.Password, given.Token))
	switch role {
	case access.Operator:
		client.RegisterUser(&server.User{Username: access.OperatorUser, Account: a.operators})
	case access.Sensor:
		client.RegisterUser(a.sensor(client))
	case access.Nobody:
	}
	return role != access.Nobody
}

func (a *authenticator) sensor(client server.ClientAuthentication) *server.User {
	account, reads := a.sensors, &server.SubjectPermission{Allow: []string{"_INBOX.>"}}
	if speaksMQTT(client) {
		account, reads = a.mqttSensors, &server.SubjectPermission{Deny: []string{">"}}
	}
	return &server.User{Username: access.SensorUser, Account: account, Permissions: &server.Permissions{
		Publish:   &server.SubjectPermission{Allow: a.sensorSubjects},
		Subscribe: reads,
	}}
}

// The server tells a client's protocol only in its description, which opens with
// the address and an id, ahead of anything that the client chooses.
var mqttClient = regexp.MustCompile(`^\S+ - mid:\d`)

func speaksMQTT(client server.ClientAuthentication) bool {
	described, ok := client.(fmt.Stringer)
	return ok && mqttClient.MatchString(described.String())
}
