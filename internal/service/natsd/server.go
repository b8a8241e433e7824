// Package natsd runs the embedded NATS server, and connects to it or to an
// outside one with the configured credentials.
package natsd

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/access"
)

// handshakeTime allows for a sensor on a slow mobile link.
const handshakeTime = 15 * time.Second

// Server is a running embedded NATS server.
type Server struct {
	nats          *server.Server
	authenticator *authenticator
	// address and mqtt are the listeners' addresses, with their real ports.
	address, mqtt string
	stopMQTT      func()
}

// Start runs a server at cfg.Listen, and at cfg.MQTT if that is set, with its
// streams under cfg.Data. Port 0 takes a free port. The server does not lock
// its files, so the caller must already hold the data directory. With MQTT, it
// must go on to call [Server.HoldMQTT].
func Start(cfg config.Config, log zerolog.Logger) (*Server, error) {
	guard, err := access.NewGuard(cfg.Security)
	if err != nil {
		return nil, err
	}
	s := &Server{authenticator: newAuthenticator(cfg, guard), stopMQTT: func() {}}
	options, err := serverOptions(cfg, s.authenticator)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(options.StoreDir, 0o700); err != nil {
		return nil, fmt.Errorf("create the data directory: %w", err)
	}
	if s.nats, err = server.NewServer(options); err != nil {
		return nil, fmt.Errorf("start NATS: %w", err)
	}
	if err := s.authenticator.findAccounts(s.nats); err != nil {
		return nil, fmt.Errorf("start NATS: %w", err)
	}
	logger := newLogger(log, guard)
	s.nats.SetLogger(logger, false, false)

	// Start returns once the streams are recovered and the listeners are open.
	s.nats.Start()
	err = logger.started(cfg)
	if err == nil && !s.nats.ReadyForConnections(time.Minute) {
		err = errors.New("start NATS: the server did not become ready")
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	// The server writes the ports it took back into its options.
	s.address = dialable(options.Host, strconv.Itoa(options.Port))
	if cfg.MQTT != "" {
		s.mqtt = dialable(options.MQTT.Host, strconv.Itoa(options.MQTT.Port))
	}
	return s, nil
}

func serverOptions(cfg config.Config, a *authenticator) (*server.Options, error) {
	o := &server.Options{}
	err := o.ProcessConfigString(accounts(cfg))
	if err != nil {
		return nil, fmt.Errorf("set up NATS accounts: %w", err)
	}
	o.ServerName = "forecastd-" + cfg.Network
	o.NoSigs = true
	o.JetStream = true
	o.StoreDir = filepath.Join(cfg.Data, "nats")
	// By default the server acknowledges a count minutes before it is on disk.
	o.SyncAlways = true
	// Left to itself, the server would fix its limit by the space that is free now,
	// and refuse every count past that even once the disk had room.
	o.JetStreamMaxStore = 1 << 60
	o.CustomClientAuthentication = a
	o.AuthTimeout, o.TLSTimeout = handshakeTime.Seconds(), handshakeTime.Seconds()
	o.TLSConfig = a.guard.TLS()
	if o.Host, o.Port, err = hostPort(cfg.Listen); err != nil {
		return nil, fmt.Errorf("listen: %w", err)
	}
	if cfg.MQTT == "" {
		return o, nil
	}
	o.MQTT = server.MQTTOpts{TLSConfig: a.guard.TLS(), AuthTimeout: o.AuthTimeout, TLSTimeout: o.TLSTimeout}
	if o.MQTT.Host, o.MQTT.Port, err = hostPort(cfg.MQTT); err != nil {
		return nil, fmt.Errorf("mqtt: %w", err)
	}
	return o, nil
}

func hostPort(address string) (host string, port int, err error) {
	host, service, err := net.SplitHostPort(address)
	if err != nil {
		return "", 0, err
	}
	port, err = net.LookupPort("tcp", service)
	if port == 0 {
		// To the server, 0 means its default port.
		port = server.RANDOM_PORT
	}
	return host, port, err
}

// dialable returns the address at which this machine reaches a listener.
func dialable(host, port string) string {
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	return net.JoinHostPort(host, port)
}

// URL returns the address for NATS clients on this machine. It holds no secret.
func (s *Server) URL() string {
	if s.authenticator.guard.TLS() != nil {
		return "tls://" + s.address
	}
	return "nats://" + s.address
}

// MQTTURL returns the address for MQTT clients on this machine, or "" where
// MQTT is off.
func (s *Server) MQTTURL() string {
	switch {
	case s.mqtt == "":
		return ""
	case s.authenticator.guard.TLS() != nil:
		return "mqtts://" + s.mqtt
	}
	return "mqtt://" + s.mqtt
}

// Connect returns a connection within the process that has an operator's rights.
func (s *Server) Connect(options ...nats.Option) (*nats.Conn, error) {
	own := []nats.Option{nats.InProcessServer(s.nats), nats.Token(s.authenticator.token), nats.Timeout(handshakeTime)}
	conn, err := nats.Connect("nats://"+s.address, append(own, options...)...)
	if err != nil {
		return nil, fmt.Errorf("connect to the embedded NATS: %w", err)
	}
	return conn, nil
}

// Close stops the server and waits until its files are closed.
func (s *Server) Close() {
	s.stopMQTT()
	s.authenticator.closed.Store(true)
	s.authenticator.admit()
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
}
