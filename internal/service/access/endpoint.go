package access

import (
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
	TLS   *tls.Config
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
	u, err := url.Parse(address)
	if err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https" {
		return Endpoint{}, fmt.Errorf("%s.url: this is not a web address; use one like https://host/path", key)
	}
	if strings.ContainsFunc(token, unicode.IsControl) {
		return Endpoint{}, fmt.Errorf("%s.token: holds a control character; give one line of text", key)
	}
	return Endpoint{URL: u, Token: token, TLS: client}, nil
}
