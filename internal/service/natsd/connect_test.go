package natsd_test

import (
	"fmt"
	"net"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nkeys"
	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/natsd"
	"github.com/forecastd/forecastd/internal/testkit/certificates"
)

func TestConnectToTheLocalDaemon(t *testing.T) {
	// The certificate does not name the address that is dialled.
	certificate := certificates.NewCertificate(t, "traps.example.org")
	cfg := guarded(t)
	cfg.Security.TLSCertFile, cfg.Security.TLSKeyFile = certificate.CertFile, certificate.KeyFile
	d := start(t, cfg, zerolog.Nop())
	cfg.Listen = strings.TrimPrefix(d.URL(), "tls://")

	conn := must(natsd.Connect(cfg))
	defer conn.Close()
	must(conn.TLSConnectionState())
	must(must(jetstream.New(conn)).Stream(t.Context(), "COUNTS"))

	stranger := cfg
	stranger.Security.OperatorPassword = ""
	_, err := natsd.Connect(stranger)
	wantError(t, err, "Authorization Violation", "FORECASTD_SECURITY_OPERATOR_PASSWORD")

	stranger = cfg
	stranger.Security.TLSCertFile = certificates.NewCertificate(t, "traps.example.org").CertFile
	_, err = natsd.Connect(stranger)
	wantError(t, err, "certificate", "--config")

	d.Close()
	_, err = natsd.Connect(cfg)
	wantError(t, err, cfg.Listen, "forecastd run")
}

// outside starts a server from text in its config language, and returns its address.
func outside(t *testing.T, text string) string {
	t.Helper()
	options := must(server.ProcessConfigFile(certificates.File(t, "nats.conf", "listen: 127.0.0.1:-1\n"+text)))
	options.NoSigs = true
	s := must(server.NewServer(options))
	s.Start()
	t.Cleanup(s.Shutdown)
	return s.Addr().String()
}

// operatorMode returns the config of a server that trusts JWTs, and a user's credentials file.
func operatorMode(t *testing.T) (text, file string) {
	t.Helper()
	operator, account, user := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	text = fmt.Sprintf("operator: %q\nresolver: MEMORY\nresolver_preload: {%s: %q}",
		must(jwt.NewOperatorClaims(must(operator.PublicKey())).Encode(operator)),
		must(account.PublicKey()),
		must(jwt.NewAccountClaims(must(account.PublicKey())).Encode(operator)))
	token := must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account))
	return text, certificates.File(t, "user.creds", string(must(jwt.FormatUserConfig(token, must(user.Seed())))))
}

func TestConnectToAnOutsideServer(t *testing.T) {
	user := must(nkeys.CreateUser())
	trusting, credentials := operatorMode(t)
	theirs, ours := certificates.NewCertificate(t, "127.0.0.1"), certificates.NewCertificate(t, "worker")
	secret := certificates.File(t, "secret", "hunter2\n")
	for name, c := range map[string]struct {
		server   string
		security config.Security
		remedy   string
	}{
		"password": {`authorization {user: ann, password: hunter2}`, config.Security{NATSUser: "ann", NATSPasswordFile: secret}, "nats_user"},
		"token":    {`authorization {token: hunter2}`, config.Security{NATSTokenFile: secret}, "nats_token_file"},
		"nkey": {
			fmt.Sprintf(`authorization {users: [{nkey: %s}]}`, must(user.PublicKey())),
			config.Security{NATSNKeyFile: certificates.File(t, "user.nk", string(must(user.Seed()))+"\n")}, "nats_nkey_file",
		},
		"credentials file": {trusting, config.Security{NATSCredentialsFile: credentials}, "nats_credentials_file"},
		"mutual TLS": {
			fmt.Sprintf(`tls {cert_file: %q, key_file: %q, ca_file: %q, verify: true, timeout: 30}`, theirs.CertFile, theirs.KeyFile, ours.CertFile),
			config.Security{NATSCAFile: theirs.CertFile, NATSCertFile: ours.CertFile, NATSKeyFile: ours.KeyFile}, "nats_ca_file",
		},
	} {
		t.Run(name, func(t *testing.T) {
			cfg := config.Default()
			cfg.NATS = outside(t, c.server)
			// Were this sent, the token's server would accept it.
			cfg.Security.OperatorPassword = "hunter2"
			_, err := natsd.Connect(cfg)
			wantError(t, err, c.remedy)

			cfg.Security = c.security
			must(natsd.Connect(cfg)).Close()
		})
	}
}

func TestErrorsHideThePasswordInAURL(t *testing.T) {
	address := outside(t, `authorization {user: ann, password: right}`)
	cfg := config.Default()
	cfg.NATS = "nats://ann:right@" + address
	must(natsd.Connect(cfg)).Close()

	for _, userinfo := range []string{"ann:hunter2", "hunter2", "ann:hunter2%zz", "ann:hunter2/x", "ann:hunter2,x", "ann:1#hunter2", "ann:x hunter2"} {
		cfg.NATS = "nats://" + userinfo + "@" + address
		_, err := natsd.Connect(cfg, nats.SkipHostLookup(), nats.SetCustomDialer(only(address)))
		if err == nil || strings.Contains(err.Error(), "hunter2") || !strings.Contains(err.Error(), address) {
			t.Errorf("%s: got %v, want an error with the address and no password", userinfo, err)
		}
	}
}

// only dials the test's own server, whatever a mangled URL is taken to name.
type only string

func (address only) Dial(network, _ string) (net.Conn, error) {
	return net.Dial(network, string(address))
}

func TestManualsAccountsConfineASensor(t *testing.T) {
	accounts := regexp.MustCompile(`(?ms)^accounts \{.*?^\}`).Find(must(os.ReadFile("../../../docs/security.md")))
	t.Setenv("WORKER_PASSWORD", "high")
	t.Setenv("NORTH_PASSWORD", "low")
	address := outside(t, fmt.Sprintf("jetstream {store_dir: %q}\n%s", t.TempDir(), accounts))
	worker, sensor := must(nats.Connect("forecastd:high@"+address)), must(nats.Connect("north:low@"+address))
	defer worker.Close()
	defer sensor.Close()
	stream := must(must(jetstream.New(worker)).CreateStream(t.Context(), jetstream.StreamConfig{Name: "ALL", Subjects: []string{"traps.>"}}))

	if err := sensor.PublishRequest("traps.counts.north", "traps.alert.north.outbreak", nil); err != nil {
		t.Fatal(err)
	}
	for range 2 {
		must(sensor.Request("traps.counts.north", nil, patience))
	}
	if state := must(stream.Info(t.Context())).State; state.Msgs != 3 || state.NumSubjects != 1 {
		t.Errorf("%d messages are stored on %d subjects, want 3 on 1", state.Msgs, state.NumSubjects)
	}
}
