// Package access reads the secrets and certificates that the settings name, and
// decides what a credential grants. NATS, MQTT and HTTP all ask it.
package access

import (
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/config"
)

// Role is what a client may do. Each role includes those before it.
type Role int

// The roles, from least to most.
const (
	Nobody   Role = iota
	Sensor        // sends counts
	Operator      // does everything
)

// The user names that go with the two passwords.
const (
	OperatorUser = "operator"
	SensorUser   = "sensor"
)

// Guard holds the daemon's passwords and certificate. It is safe for concurrent use.
type Guard struct {
	operator, sensor string
	certificate      *certificate
}

// NewGuard reads the passwords and the certificate of the daemon's listeners.
func NewGuard(s config.Security) (*Guard, error) {
	var (
		g                              Guard
		operatorErr, sensorErr, tlsErr error
	)
	g.operator, operatorErr = readSecret("security.operator_password", s.OperatorPassword, s.OperatorPasswordFile)
	g.sensor, sensorErr = readSecret("security.sensor_password", s.SensorPassword, s.SensorPasswordFile)
	if s.TLSCertFile != "" {
		g.certificate, tlsErr = loadCertificate("security.tls", s.TLSCertFile, s.TLSKeyFile)
	}
	if err := errors.Join(operatorErr, sensorErr, tlsErr); err != nil {
		return nil, err
	}
	if g.sensor != "" && g.sensor == g.operator {
		return nil, errors.New("security.sensor_password: equals the operator's, so a sensor could do everything; choose another")
	}
	return &g, nil
}

// Open reports whether there are no passwords, which makes everyone an operator.
func (g *Guard) Open() bool { return g.operator == "" && g.sensor == "" }

// Role returns what a credential grants. A token is a password with no user.
func (g *Guard) Role(user, password string) Role {
	switch {
	case g.Open(), (user == "" || user == OperatorUser) && matches(password, g.operator):
		return Operator
	case (user == "" || user == SensorUser) && matches(password, g.sensor):
		return Sensor
	}
	return Nobody
}

// matches compares digests, so that its time tells nothing of the secret, not
// even its length.
func matches(given, secret string) bool {
	a, b := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(secret))
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1 && secret != ""
}

// TLS returns a listener's TLS settings, or nil where TLS is off. A renewed
// certificate is taken up without a restart.
func (g *Guard) TLS() *tls.Config {
	if g.certificate == nil {
		return nil
	}
	return &tls.Config{
		MinVersion:     tls.VersionTLS12,
		GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return g.certificate.current(), nil },
	}
}

// Scrub hides the passwords in text that may quote what a client sent.
func (g *Guard) Scrub(text string) string {
	for _, secret := range []string{g.operator, g.sensor} {
		if secret != "" {
			text = strings.ReplaceAll(text, secret, hidden)
		}
	}
	return text
}

// Check reads every file that the daemon's settings name, and lists what would
// keep it from starting.
func Check(cfg config.Config) error {
	_, err := NewGuard(cfg.Security)
	_, keyErr := FeedKey(cfg.OpenMeteo)
	problems := []error{err, keyErr}
	if cfg.NATS != "" {
		_, err := NATSOptions(cfg)
		problems = append(problems, err)
		// This is not among the settings' own checks because a client may be
		// given the daemon's file together with --nats.
		if cfg.MQTT != "" {
			problems = append(problems, errors.New("mqtt: only the embedded server speaks it; remove this and turn MQTT on in your own NATS"))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(cfg.Notify)) {
		_, err := NewEndpoint(name, cfg.Notify[name])
		problems = append(problems, err)
	}
	return errors.Join(problems...)
}
