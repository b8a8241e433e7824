package access

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"
)

// A certificate follows its pair of files as they are renewed.
type certificate struct {
	prefix, certFile, keyFile string

	mu       sync.Mutex
	pair     *tls.Certificate
	modified time.Time
}

// loadCertificate reads the files of the settings prefix_cert_file and prefix_key_file.
func loadCertificate(prefix, certFile, keyFile string) (*certificate, error) {
	c := &certificate{prefix: prefix, certFile: certFile, keyFile: keyFile}
	if err := c.refresh(); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *certificate) current() *tls.Certificate {
	c.mu.Lock()
	defer c.mu.Unlock()
	// Halfway through a renewal the files do not match, and the old pair serves on.
	_ = c.refresh()
	return c.pair
}

func (c *certificate) refresh() error {
	var modified time.Time
	if info, err := os.Stat(locate(c.certFile)); err == nil {
		modified = info.ModTime()
	}
	if c.pair != nil && modified.Equal(c.modified) {
		return nil
	}
	certPEM, certErr := readFile(c.prefix+"_cert_file", c.certFile)
	keyPEM, keyErr := readFile(c.prefix+"_key_file", c.keyFile)
	if err := errors.Join(certErr, keyErr); err != nil {
		return err
	}
	pair, err := tls.X509KeyPair(certPEM, keyPEM)
	if err != nil {
		return fmt.Errorf("%s_cert_file: %w; name a PEM certificate here and its key in %[1]s_key_file", c.prefix, err)
	}
	c.pair, c.modified = &pair, modified
	return nil
}

// trusting returns a client's TLS settings that trust the authorities in the PEM
// file of the setting key, or the system's where file is empty.
func trusting(key, file string) (*tls.Config, error) {
	client := &tls.Config{MinVersion: tls.VersionTLS12}
	if file == "" {
		return client, nil
	}
	data, err := readFile(key, file)
	if err != nil {
		return nil, err
	}
	client.RootCAs = x509.NewCertPool()
	if !client.RootCAs.AppendCertsFromPEM(data) {
		return nil, fmt.Errorf("%s: %s holds no certificate; name a PEM file", key, file)
	}
	return client, nil
}

// trustingDaemon returns a client's TLS settings that accept the daemon's own
// certificate at any address, since it seldom names 127.0.0.1.
func trustingDaemon(certFile string) (*tls.Config, error) {
	const key = "security.tls_cert_file"
	data, err := readFile(key, certFile)
	if err != nil {
		return nil, err
	}
	block, rest := pem.Decode(data)
	for block != nil && block.Type != "CERTIFICATE" {
		block, rest = pem.Decode(rest)
	}
	if block == nil {
		return nil, fmt.Errorf("%s: %s holds no certificate; name a PEM file", key, certFile)
	}
	leaf, err := x509.ParseCertificate(block.Bytes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", key, err)
	}
	// The rest of the chain is trusted too: a daemon under systemd shows the
	// certificate it started with, though the file may have been renewed.
	client := &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: x509.NewCertPool()}
	client.RootCAs.AppendCertsFromPEM(data)
	if len(leaf.DNSNames) > 0 {
		client.ServerName = leaf.DNSNames[0]
	} else if len(leaf.IPAddresses) > 0 {
		client.ServerName = leaf.IPAddresses[0].String()
	}
	return client, nil
}
