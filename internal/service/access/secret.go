package access

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/forecastd/forecastd/config"
)

const (
	hidden = "[hidden]"
	// maxFileBytes is systemd's limit on credentials, and ample for a bundle of certificates.
	maxFileBytes = 1 << 20
)

// readSecret returns the secret that is given outright under key, or as key_file.
// It is empty where neither is set.
func readSecret(key string, value config.Secret, file string) (string, error) {
	if file == "" {
		return string(value), nil
	}
	data, err := readFile(key+"_file", file)
	if err != nil {
		return "", err
	}
	secret := strings.TrimSpace(strings.TrimPrefix(string(data), "\ufeff"))
	if secret == "" || strings.ContainsAny(secret, "\r\n\x00") {
		return "", fmt.Errorf("%s_file: %s is empty or more than a line of text; write the secret alone in it", key, file)
	}
	return secret, nil
}

// locate returns path, unless that is out of reach and systemd has passed a
// credential with the same base name. So one config file serves both the
// unprivileged daemon and root's commands.
func locate(path string) string {
	dir := os.Getenv("CREDENTIALS_DIRECTORY")
	if dir == "" || readable(path) {
		return path
	}
	if credential := filepath.Join(dir, filepath.Base(path)); readable(credential) {
		return credential
	}
	return path
}

func readable(path string) bool {
	f, err := os.Open(path)
	return err == nil && f.Close() == nil
}

func readFile(key, path string) ([]byte, error) {
	f, err := os.Open(locate(path))
	if errors.Is(err, fs.ErrPermission) {
		return nil, fmt.Errorf("%s: %w; run as a user who may read it, or give the unit LoadCredential=%s:%s",
			key, err, filepath.Base(path), path)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", key, err)
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxFileBytes+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", key, err)
	}
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("%s: %s is over 1 MiB; name a file that holds only this", key, path)
	}
	return data, nil
}

var urlStart = regexp.MustCompile(`(?i)(^|,)\s*(nats|tls|wss?)://`)

// Redact hides the users, passwords and tokens in a list of NATS URLs. It does
// not parse them, because a URL that fails to parse is the likeliest to be shown.
func Redact(urls string) string {
	var b strings.Builder
	from := 0
	// What lies between two schemes is hidden up to its last @. An empty match at the end closes the last URL.
	starts := append(urlStart.FindAllStringIndex(urls, -1), []int{len(urls), len(urls)})
	for _, start := range starts {
		rest := urls[from:start[0]]
		if at := strings.LastIndex(rest, "@"); at >= 0 {
			rest = hidden + rest[at:]
		}
		b.WriteString(rest)
		b.WriteString(urls[start[0]:start[1]])
		from = start[1]
	}
	return b.String()
}
