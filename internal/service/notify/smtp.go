package notify

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	netmail "net/mail"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"

	"github.com/forecastd/forecastd/internal/base/plain"
)

// smtpTimeout bounds connecting, and the sending of one mail.
const smtpTimeout = 30 * time.Second

// A letter is a mail with no recipient yet.
type letter struct {
	// key is the same on every try of one letter.
	key           string
	subject, text string
	// html may be empty.
	html string
}

// A recipient is one of a receiver's addresses.
type recipient struct {
	*netmail.Address
	// key stands for the address in notes, which others on the NATS server may read.
	key string
}

// parseRecipients returns each address once.
func parseRecipients(addresses []string) (recipients []recipient, err error) {
	for _, text := range addresses {
		address, err := netmail.ParseAddress(text)
		if err != nil {
			return nil, fmt.Errorf("%.100q is not an e-mail address", text)
		}
		key := digest(strings.ToLower(address.Address))
		if !slices.ContainsFunc(recipients, func(r recipient) bool { return r.key == key }) {
			recipients = append(recipients, recipient{address, key})
		}
	}
	return recipients, nil
}

func digest(parts ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	return fmt.Sprintf("%x", sum[:10])
}

// A round is one connection to the mail server, opened for the first letter. Each
// recipient gets a mail of their own, so that none sees another, and one wrong
// address costs the others nothing.
type round struct {
	*receiver
	client  *mail.Client
	session *smtp.Client
	hangUp  func()
	// down is why the server cannot be used in this round.
	down *failure
}

func (r *receiver) newRound() *round { return &round{receiver: r, hangUp: func() {}} }

func (r *round) close() {
	if r.session != nil {
		_ = r.client.CloseWithSMTPClient(r.session) // What was accepted stays so.
	}
	r.hangUp()
	r.session = nil
}

// send returns nil once the server has accepted the letter.
func (r *round) send(ctx context.Context, to recipient, l letter) *failure {
	message, err := r.address(l, to)
	if err != nil {
		return &failure{cause: err.Error(), final: true}
	}
	if r.session == nil && r.down == nil {
		if err := r.open(ctx); err != nil {
			r.down = &failure{cause: plain.Terminal(err.Error())}
		}
	}
	if r.down != nil {
		return r.down
	}
	err = r.client.SendWithSMTPClient(r.session, message)
	if err != nil {
		r.close() // The next letter starts afresh, as a server that limits a connection's mails wants.
	}
	if err == nil || message.IsDelivered() {
		return nil
	}
	return refusalOf(err)
}

// refusalOf takes a permanent answer as final only if it is about the mail or its
// recipient. One about the sender, the login or relaying is for the operator to mend.
func refusalOf(err error) *failure {
	f := &failure{cause: plain.Terminal(err.Error())}
	refusal, ok := errors.AsType[*mail.SendError](err)
	if !ok || refusal.ErrorCode()/100 != 5 {
		return f
	}
	const mustLogIn, policy = 530, "5.7."
	switch refusal.Reason {
	case mail.ErrSMTPRcptTo:
		f.final = refusal.ErrorCode() != mustLogIn && !strings.HasPrefix(refusal.EnhancedStatusCode(), policy)
	case mail.ErrSMTPDataClose:
		f.final = true
	}
	return f
}

func (r *receiver) address(l letter, to recipient) (*mail.Msg, error) {
	from, err := netmail.ParseAddress(r.From)
	if err != nil {
		return nil, fmt.Errorf("from: %w", err)
	}
	m := mail.NewMsg(mail.WithNoDefaultUserAgent())
	m.FromMailAddress(from)
	m.ToMailAddress(to.Address)
	// A reader would decode a name that looks like an encoded word, so that is broken unseen.
	m.Subject(strings.ReplaceAll(plain.Terminal(l.subject), "=?", "=\u200b?"))
	domain := from.Address[strings.LastIndexByte(from.Address, '@'):]
	m.SetMessageIDWithValue(digest(r.network, r.name, l.key, to.key) + domain)
	m.SetGenHeader("Auto-Submitted", "auto-generated")
	m.SetBodyString(mail.TypeTextPlain, l.text)
	if l.html != "" {
		m.AddAlternativeString(mail.TypeTextHTML, l.html)
	}
	return m, nil
}

func (r *round) open(ctx context.Context) (err error) {
	server := r.endpoint.URL
	secure := r.endpoint.TLS.Clone()
	secure.ServerName = server.Hostname()
	// The library neither closes a connection whose greeting fails, nor heeds ctx after dialling.
	dial := func(dialling context.Context, network, _ string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(dialling, network, smtpAddress(server))
		if err != nil {
			return nil, err
		}
		stop := context.AfterFunc(ctx, func() { _ = conn.Close() })
		r.hangUp = func() {
			stop()
			_ = conn.Close() // It may be closed already.
		}
		if server.Scheme == "smtps" {
			return tls.Client(conn, secure), nil
		}
		return conn, nil
	}
	options := []mail.Option{
		mail.WithDialContextFunc(dial), mail.WithTimeout(smtpTimeout),
		mail.WithTLSConfig(secure), mail.WithTLSPolicy(r.startTLS()),
	}
	if r.endpoint.User != "" {
		options = append(options, mail.WithSMTPAuthCustom(&login{user: r.endpoint.User, password: r.endpoint.Password}))
	}
	if r.client, err = mail.NewClient(server.Hostname(), options...); err != nil {
		return err
	}
	r.session, err = r.client.DialToSMTPClientWithContext(ctx)
	return err
}

func smtpAddress(server *url.URL) string {
	switch {
	case server.Port() != "":
		return server.Host
	case server.Scheme == "smtps":
		return net.JoinHostPort(server.Hostname(), "465")
	}
	return net.JoinHostPort(server.Hostname(), "587")
}

// startTLS says whether the connection must be upgraded. A relay on this machine
// seldom has a certificate that would pass, so it is asked only with a reason.
func (r *receiver) startTLS() mail.TLSPolicy {
	host := r.endpoint.URL.Hostname()
	ip, _ := netip.ParseAddr(host) // A name is no loopback address.
	switch isLocal := ip.IsLoopback() || strings.EqualFold(host, "localhost"); {
	case r.endpoint.URL.Scheme == "smtps":
		return mail.NoTLS // It is encrypted from the start.
	case !isLocal || r.CAFile != "":
		return mail.TLSMandatory
	case r.endpoint.User != "":
		return mail.TLSOpportunistic
	}
	return mail.NoTLS
}

// login is PLAIN or LOGIN, whichever the server offers. The library's own choice
// would allow neither on loopback. startTLS has seen to the encryption.
type login struct {
	smtp.Auth
	user, password string
}

func (l *login) Start(server *smtp.ServerInfo) (string, []byte, error) {
	switch {
	case slices.Contains(server.Auth, "PLAIN"):
		l.Auth = smtp.PlainAuth("", l.user, l.password, server.Name, true)
	case slices.Contains(server.Auth, "LOGIN"):
		l.Auth = smtp.LoginAuth(l.user, l.password, server.Name, true)
	default:
		return "", nil, errors.New("the server takes no password by PLAIN or LOGIN; for a relay that needs none, leave out user")
	}
	return l.Auth.Start(server)
}
