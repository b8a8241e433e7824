package config

import (
	"net"
	"net/netip"
	"strings"
)

// Security says who may connect to the daemon, and how the daemon and the
// commands prove themselves to an outside NATS. Each secret is given either
// outright or as a file, and files are read only by the commands that need them.
type Security struct {
	// OperatorPassword grants everything, as the user "operator" or as a token.
	OperatorPassword     Secret `toml:"operator_password"`
	OperatorPasswordFile string `toml:"operator_password_file"`
	// SensorPassword grants sending counts, as the user "sensor" or as a token.
	SensorPassword     Secret `toml:"sensor_password"`
	SensorPasswordFile string `toml:"sensor_password_file"`
	// PublicPage lets anyone read over HTTP, even where passwords are set.
	PublicPage bool `toml:"public_page"`
	// AllowAnonymous permits listening off loopback with no password.
	AllowAnonymous bool `toml:"allow_anonymous"`
	// Hosts are further names under which HTTP is served while there is no
	// password, such as a reverse proxy's.
	Hosts []string `toml:"hosts"`
	// TLSCertFile and TLSKeyFile, both PEM, turn TLS on for every listener.
	TLSCertFile string `toml:"tls_cert_file"`
	TLSKeyFile  string `toml:"tls_key_file"`

	// NATSCredentialsFile holds a user's JWT and seed for an outside NATS.
	NATSCredentialsFile string `toml:"nats_credentials_file"`
	// NATSNKeyFile holds a user's NKey seed for an outside NATS.
	NATSNKeyFile string `toml:"nats_nkey_file"`
	// NATSUser and NATSPassword log in to an outside NATS.
	NATSUser         string `toml:"nats_user"`
	NATSPassword     Secret `toml:"nats_password"`
	NATSPasswordFile string `toml:"nats_password_file"`
	// NATSToken is a token for an outside NATS.
	NATSToken     Secret `toml:"nats_token"`
	NATSTokenFile string `toml:"nats_token_file"`
	// NATSCAFile holds the authorities that vouch for an outside NATS.
	NATSCAFile string `toml:"nats_ca_file"`
	// NATSCertFile and NATSKeyFile are a client certificate for an outside NATS.
	NATSCertFile string `toml:"nats_cert_file"`
	NATSKeyFile  string `toml:"nats_key_file"`
}

// Secret is text that hides itself when printed or encoded. Convert it to a
// string to use it.
type Secret string

// String returns a placeholder, or nothing for an empty secret.
func (s Secret) String() string {
	if s == "" {
		return ""
	}
	return "[hidden]"
}

// GoString hides the secret from the %#v verb.
func (s Secret) GoString() string { return s.String() }

// MarshalText hides the secret from encoders.
func (s Secret) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

func (c *Config) validateSecurity(r *report) {
	s := &c.Security
	hasOperator := r.secret("security.operator_password", s.OperatorPassword, s.OperatorPasswordFile)
	hasSensor := r.secret("security.sensor_password", s.SensorPassword, s.SensorPasswordFile)
	r.require(hasOperator || !hasSensor, keyGiven("security.sensor_password", s.SensorPasswordFile),
		"limits no one while there is no operator password; set security.operator_password_file too")
	r.bothOrNeither("security.tls_cert_file", s.TLSCertFile != "", "security.tls_key_file", s.TLSKeyFile != "")
	for _, host := range s.Hosts {
		r.require(host != "" && !strings.ContainsAny(host, ":/*@ "), "security.hosts",
			"an entry is not a host name; use names such as traps.example.org, with no scheme or port")
	}
	s.validateOutsideNATS(r)

	if c.MQTT != "" {
		r.address("mqtt", c.MQTT)
	}
	if hasOperator || s.AllowAnonymous {
		return
	}
	r.onLoopback("http", c.HTTP)
	if c.NATS == "" { // Otherwise the embedded server does not run.
		r.onLoopback("listen", c.Listen)
		r.onLoopback("mqtt", c.MQTT)
	}
}

func (s *Security) validateOutsideNATS(r *report) {
	hasPassword := r.secret("security.nats_password", s.NATSPassword, s.NATSPasswordFile)
	hasToken := r.secret("security.nats_token", s.NATSToken, s.NATSTokenFile)
	r.bothOrNeither("security.nats_user", s.NATSUser != "", keyGiven("security.nats_password", s.NATSPasswordFile), hasPassword)
	r.bothOrNeither("security.nats_cert_file", s.NATSCertFile != "", "security.nats_key_file", s.NATSKeyFile != "")
	r.require(s.NATSCredentialsFile == "" || s.NATSNKeyFile == "", "security.nats_nkey_file",
		"a credentials file holds its own NKey; keep this or security.nats_credentials_file")
	r.require(!hasPassword || !hasToken, keyGiven("security.nats_token", s.NATSTokenFile),
		"a server takes a token or a password; keep this or security.nats_user")
}

// secret reports whether a secret is given, outright under key or as key_file.
func (r *report) secret(key string, value Secret, file string) bool {
	r.require(value == "" || file == "", key, "is given twice; keep this or %s_file", key)
	return value != "" || file != ""
}

// keyGiven returns the one of a secret's two keys that is in use.
func keyGiven(key, file string) string {
	if file != "" {
		return key + "_file"
	}
	return key
}

func (r *report) bothOrNeither(a string, hasA bool, b string, hasB bool) {
	r.require(hasB || !hasA, a, "is no use alone; set %s too", b)
	r.require(hasA || !hasB, b, "is no use alone; set %s too", a)
}

// onLoopback refuses an address that other machines can reach. One that does
// not parse is left to [report.address].
func (r *report) onLoopback(key, address string) {
	host, _, err := net.SplitHostPort(address)
	ip, _ := netip.ParseAddr(host)
	r.require(err != nil || ip.IsLoopback() || strings.EqualFold(host, "localhost"), key,
		"%q would let anyone on the network in; set security.operator_password_file, "+
			"listen on 127.0.0.1, or accept that with security.allow_anonymous = true", address)
}
