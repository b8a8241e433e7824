package daemon

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// dataDir is a data directory that this process alone uses.
type dataDir struct {
	path string
	lock *flock.Flock
	// worker names the daemon among others. It outlasts a restart, so that the
	// daemon takes up its own leases at once, but not a copy of the directory.
	worker, host string
}

func lockDataDir(path string) (*dataDir, error) {
	path, err := filepath.Abs(path)
	if err == nil {
		err = makePrivate(path)
	}
	if err != nil {
		return nil, fmt.Errorf("data directory: %w; choose one that this user owns with --data", err)
	}
	dir := &dataDir{path: path, lock: flock.New(filepath.Join(path, "lock"), flock.SetPermissions(0o600))}
	switch locked, err := dir.lock.TryLock(); {
	case err != nil:
		return nil, fmt.Errorf("lock the data directory: %w", err)
	case !locked:
		return nil, fmt.Errorf("the data directory %s is already in use by another forecastd; stop that one, or choose another directory with --data", path)
	}
	if err := dir.identify(); err != nil {
		return nil, errors.Join(err, dir.unlock())
	}
	return dir, nil
}

func makePrivate(path string) error {
	if err := os.MkdirAll(path, 0o700); err != nil {
		return err
	}
	info, err := os.Stat(path)
	switch {
	case err != nil || info.Mode().Perm()&0o077 == 0:
		return err
	case info.Mode()&os.ModeSticky != 0:
		return fmt.Errorf("%s is shared by all users", path)
	default:
		return os.Chmod(path, 0o700) //nolint:gosec // A directory needs its owner's x.
	}
}

func (d *dataDir) identify() error {
	file := filepath.Join(d.path, "worker")
	salt, _ := os.ReadFile(file) //nolint:gosec // Unreadable, it is made anew.
	if len(salt) == 0 {
		salt = []byte(rand.Text() + "\n")
		if err := os.WriteFile(file, salt, 0o600); err != nil {
			return fmt.Errorf("%w; see that the disk has room and is writable", err)
		}
	}
	d.host, _ = os.Hostname() // The salt and the path will do without it.
	sum := sha256.Sum256(fmt.Appendf(salt, "%s\n%s", d.host, d.path))
	d.worker = hex.EncodeToString(sum[:6])
	return nil
}

func (d *dataDir) unlock() error { return d.lock.Close() }

// probe fails if the directory's disk takes no more data.
func (d *dataDir) probe() error {
	file := filepath.Join(d.path, "probe")
	defer os.Remove(file) // If this fails, the next probe overwrites it.
	return os.WriteFile(file, make([]byte, 1<<20), 0o600)
}
