package access

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"

	"github.com/forecastd/forecastd/config"
)

// NATSOptions returns the credential and TLS settings for the outside NATS or,
// where none is named, for the daemon's embedded server. The operator's password
// never goes to an outside server.
func NATSOptions(cfg config.Config) ([]nats.Option, error) {
	if cfg.NATS == "" {
		return embeddedOptions(cfg.Security)
	}
	login, loginErr := outsideLogin(cfg.Security)
	secure, tlsErr := outsideTLS(cfg.Security)
	return append(login, secure...), errors.Join(checkURLs(cfg.NATS), loginErr, tlsErr)
}

func embeddedOptions(s config.Security) ([]nats.Option, error) {
	var options []nats.Option
	password, err := readSecret("security.operator_password", s.OperatorPassword, s.OperatorPasswordFile)
	if err != nil {
		return nil, err
	}
	if password != "" {
		options = append(options, nats.UserInfo(OperatorUser, password))
	}
	if s.TLSCertFile != "" {
		client, err := trustingDaemon(s.TLSCertFile)
		if err != nil {
			return nil, err
		}
		options = append(options, nats.Secure(client))
	}
	return options, nil
}

// checkURLs keeps a bad URL from the client, whose error would quote it whole.
func checkURLs(urls string) error {
	for one := range strings.SplitSeq(urls, ",") {
		one = strings.TrimSpace(one)
		if one == "" {
			continue
		}
		if !strings.Contains(one, "://") {
			one = "nats://" + one
		}
		u, err := url.Parse(one)
		if err != nil || u.Hostname() == "" || u.User == nil && strings.Contains(one, "@") {
			return fmt.Errorf("nats: %q is not a list of URLs; use nats://host:4222, and put a password in security.nats_password_file", Redact(urls))
		}
	}
	return nil
}

func outsideLogin(s config.Security) ([]nats.Option, error) {
	password, passwordErr := readSecret("security.nats_password", s.NATSPassword, s.NATSPasswordFile)
	token, tokenErr := readSecret("security.nats_token", s.NATSToken, s.NATSTokenFile)
	options := []nats.Option{nats.UserInfo(s.NATSUser, password), nats.Token(token)}
	var seedErr error
	switch {
	case s.NATSCredentialsFile != "":
		// The client reads the file at each connection, so a renewed one is taken up.
		_, seedErr = readSeed("security.nats_credentials_file", s.NATSCredentialsFile)
		options = append(options, nats.UserCredentials(locate(s.NATSCredentialsFile)))
	case s.NATSNKeyFile != "":
		var option nats.Option
		option, seedErr = readSeed("security.nats_nkey_file", s.NATSNKeyFile)
		options = append(options, option)
	}
	return options, errors.Join(passwordErr, tokenErr, seedErr)
}

// readSeed returns the option that logs in with the user's NKey in a file.
func readSeed(key, file string) (nats.Option, error) {
	data, err := readFile(key, file)
	if err != nil {
		return nil, err
	}
	pair, err := nkeys.ParseDecoratedUserNKey(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %s holds no user's seed; name a file made by nsc or nk", key, file)
	}
	public, err := pair.PublicKey()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", key, err)
	}
	return nats.Nkey(public, pair.Sign), nil
}

func outsideTLS(s config.Security) ([]nats.Option, error) {
	if s.NATSCAFile == "" && s.NATSCertFile == "" {
		return nil, nil
	}
	client, err := trusting("security.nats_ca_file", s.NATSCAFile)
	if err != nil {
		return nil, err
	}
	if s.NATSCertFile != "" {
		own, err := loadCertificate("security.nats", s.NATSCertFile, s.NATSKeyFile)
		if err != nil {
			return nil, err
		}
		client.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return own.current(), nil }
	}
	return []nats.Option{nats.Secure(client)}, nil
}
