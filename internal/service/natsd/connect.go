package natsd

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"

	"github.com/nats-io/nats.go"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/access"
)

// Connect connects to cfg.NATS or, where that is empty, to the daemon at
// cfg.Listen. Its errors hold no secret and say what to do.
func Connect(cfg config.Config, options ...nats.Option) (*nats.Conn, error) {
	own, err := access.NATSOptions(cfg)
	if err != nil {
		return nil, err
	}
	urls := cfg.NATS
	if urls == "" {
		host, port, err := net.SplitHostPort(cfg.Listen)
		if err != nil {
			return nil, fmt.Errorf("listen: %w", err)
		}
		urls = "nats://" + dialable(host, port)
	}
	own = append(own, nats.Name("forecastd"), nats.Timeout(handshakeTime))
	conn, err := nats.Connect(urls, append(own, options...)...)
	if err != nil {
		return nil, fmt.Errorf("connect to %s: %w; %s", access.Redact(urls), err, remedy(err, cfg.NATS != ""))
	}
	return conn, nil
}

func remedy(err error, outside bool) string {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	refused := errors.Is(err, nats.ErrAuthorization) || errors.Is(err, nats.ErrAuthExpired) || errors.Is(err, nats.ErrAuthRevoked)
	switch {
	case errors.Is(err, nats.ErrSecureConnWanted):
		return "that server has no TLS; turn it on there, or off here"
	case outside && refused:
		return "set security.nats_credentials_file, nats_nkey_file, nats_token_file, or nats_user and nats_password_file"
	case outside && untrusted:
		return "use the name on the server's certificate, and give its authority in security.nats_ca_file"
	case outside:
		return "check the URL, and that the server is running"
	case refused:
		return "pass the daemon's file with --config, or set FORECASTD_SECURITY_OPERATOR_PASSWORD"
	case untrusted:
		return "pass the daemon's file with --config, and restart the daemon if its certificate has changed"
	}
	return "start the daemon with 'forecastd run', or say where it is with --nats or --config"
}
