// Package postbox is a real SMTP server on loopback, for tests.
package postbox

import (
	"bytes"
	"crypto/tls"
	"io"
	"log"
	"mime"
	"mime/multipart"
	"mime/quotedprintable"
	"net"
	"net/mail"
	"strings"
	"testing"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

// Options says how a server behaves. The zero value takes every mail.
type Options struct {
	// TLS is offered by STARTTLS or, with Implicit, spoken from the start.
	TLS      *tls.Config
	Implicit bool
	// Password, if set, is required of any user.
	Password string
	// Answer, if set, may refuse a recipient.
	Answer func(to string) *smtp.SMTPError
}

// Box is a running server.
type Box struct {
	// URL is its address, as a receiver's settings take it.
	URL   string
	tb    testing.TB
	mails chan Mail
}

// Mail is one that a server took.
type Mail struct {
	// To holds the recipients on the envelope.
	To     []string
	Header mail.Header
	// Subject, Text and HTML are decoded, and Raw is as it was sent.
	Subject, Text, HTML, Raw string
	Encrypted                bool
}

// Start runs a server until the test ends.
func Start(tb testing.TB, opts Options) *Box {
	tb.Helper()
	listener, err := new(net.ListenConfig).Listen(tb.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	b := &Box{URL: "smtp://" + listener.Addr().String(), tb: tb, mails: make(chan Mail, 1000)}
	server := smtp.NewServer(smtp.BackendFunc(func(conn *smtp.Conn) (smtp.Session, error) {
		return &session{Options: opts, box: b, conn: conn}, nil
	}))
	server.TLSConfig, server.AllowInsecureAuth, server.ErrorLog = opts.TLS, true, log.New(io.Discard, "", 0)
	if opts.Implicit {
		b.URL, listener = "smtps://"+listener.Addr().String(), tls.NewListener(listener, opts.TLS)
	}
	go server.Serve(listener) //nolint:errcheck // It ends with the test.
	tb.Cleanup(func() { _ = server.Close() })
	return b
}

// Next waits for a mail.
func (b *Box) Next() Mail {
	b.tb.Helper()
	select {
	case m := <-b.mails:
		return m
	case <-time.After(time.Minute):
		b.tb.Fatal("no mail came")
		return Mail{}
	}
}

// Waiting returns the number of mails that Next has yet to return.
func (b *Box) Waiting() int { return len(b.mails) }

type session struct {
	Options
	box      *Box
	conn     *smtp.Conn
	loggedIn bool
	to       []string
}

func (s *session) AuthMechanisms() []string { return []string{sasl.Plain} }

func (s *session) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, _, password string) error {
		if s.loggedIn = password == s.Password; !s.loggedIn {
			return smtp.ErrAuthFailed
		}
		return nil
	}), nil
}

func (s *session) Mail(string, *smtp.MailOptions) error {
	if s.Password != "" && !s.loggedIn {
		return smtp.ErrAuthRequired
	}
	return nil
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	if s.Answer != nil {
		if refusal := s.Answer(to); refusal != nil {
			return refusal
		}
	}
	s.to = append(s.to, to)
	return nil
}

func (s *session) Data(r io.Reader) error {
	raw, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	message, err := mail.ReadMessage(bytes.NewReader(raw))
	if err != nil {
		return err
	}
	m := Mail{To: s.to, Header: message.Header, Raw: string(raw)}
	_, m.Encrypted = s.conn.TLSConnectionState()
	if m.Subject, err = new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject")); err != nil {
		return err
	}
	if _, params, _ := mime.ParseMediaType(message.Header.Get("Content-Type")); params["boundary"] == "" {
		m.Text = readText(quotedprintable.NewReader(message.Body))
	} else {
		parts := multipart.NewReader(message.Body, params["boundary"])
		for _, text := range []*string{&m.Text, &m.HTML} {
			part, err := parts.NextPart()
			if err != nil {
				return err
			}
			*text = readText(part)
		}
	}
	s.box.mails <- m
	return nil
}

func readText(r io.Reader) string {
	text, _ := io.ReadAll(r) // A test misses what is cut off.
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func (s *session) Reset()        { s.to = nil }
func (s *session) Logout() error { return nil }
