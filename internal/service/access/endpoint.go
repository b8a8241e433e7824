package access

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"unicode"

	"github.com/forecastd/forecastd/config"
)

// Endpoint is how to reach a receiver of notifications. Its URL is a secret.
type Endpoint struct {
	URL   *url.URL
	Token string
	// User and Password log in to a mail server, unless they are empty.
	User, Password string
	TLS            *tls.Config
}

// NewEndpoint reads the secrets of the receiver with the given name.
func NewEndpoint(name string, r config.Receiver) (Endpoint, error) {
	key := "notify." + name
	address, urlErr := readSecret(key+".url", r.URL, r.URLFile)
	token, tokenErr := readSecret(key+".token", r.Token, r.TokenFile)
	client, tlsErr := trusting(key+".ca_file", r.CAFile)
	if err := errors.Join(urlErr, tokenErr, tlsErr); err != nil {
		return Endpoint{}, err
	}
	if r.Type == "email" {
		return mailEndpoint(key, address, r, client)
	}
	u, err := url.Parse(address)
	if err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https" {
		return Endpoint{}, fmt.Errorf("%s.url: this is not a web address; use one like https://host/path", key)
	}
	if strings.ContainsFunc(token, unicode.IsControl) {
		return Endpoint{}, fmt.Errorf("%s.token: holds a control character; give one line of text", key)
	}
	return Endpoint{URL: u, Token: token, TLS: client}, nil
}

func mailEndpoint(key, address string, r config.Receiver, client *tls.Config) (Endpoint, error) {
	u, err := url.Parse(address)
	if err != nil || u.Hostname() == "" || u.Scheme != "smtp" && u.Scheme != "smtps" || len(u.Path) > 1 || u.RawQuery != "" {
		return Endpoint{}, fmt.Errorf("%s.url: this is not a mail server's address; use one like smtp://host:587 or smtps://host:465", key)
	}
	password, err := readSecret(key+".password", r.Password, r.PasswordFile)
	if err != nil {
		return Endpoint{}, err
	}
	inURL, _ := u.User.Password()
	e := Endpoint{URL: u, User: cmp.Or(r.User, u.User.Username()), Password: cmp.Or(password, inURL), TLS: client}
	if (e.User == "") != (e.Password == "") {
		return Endpoint{}, fmt.Errorf("%s: has half a login; set both user and password_file, or neither", key)
	}
	return e, nil
}
