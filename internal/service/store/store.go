// Package store keeps sites' counts, their checkpoints and the network's facts in one bbolt file.
//
// Every record is a format byte, a body and a CRC-32C of its key and both. The
// file is a copy of what the streams hold, so a damaged one is set aside
// and rebuilt.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	berrors "go.etcd.io/bbolt/errors"
)

// ErrDamaged is wrapped by every error that means the file cannot be trusted.
var ErrDamaged = errors.New("the store is damaged")

// ErrUnusable is wrapped by every error that rebuilding would not cure, such as a full disk.
var ErrUnusable = errors.New("the store cannot be used")

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))
}

// FileName is the store's name in the data directory.
const FileName = "forecastd.db"

var (
	metaBucket        = []byte("meta")
	sitesBucket       = []byte("sites")
	periodsBucket     = []byte("periods")
	checkpointsBucket = []byte("checkpoints")
	factsBucket       = []byte("facts")
)

// Store is an open file. It is safe for concurrent use.
type Store struct {
	db *bbolt.DB
}

// Open opens or creates the store of a network in dir.
func Open(dir, network string) (*Store, error) {
	path := filepath.Join(dir, FileName)
	if err := checkFile(path); err != nil {
		return nil, err
	}
	s, err := open(path, false)
	if err == nil {
		err = s.prepare(network)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// checkFile checks the pages of a file that exists. Opened for writing, bbolt
// would read the free list and panic at a bad one with the file still mapped, and
// Windows does not let a mapped file be set aside.
func checkFile(path string) error {
	if info, err := os.Stat(path); err != nil || info.Size() == 0 {
		return nil //nolint:nilerr // Opening it tells what is wrong, if anything is.
	}
	s, err := open(path, true)
	if err == nil {
		err = s.checkPages()
	}
	return errors.Join(err, s.Close())
}

// open returns a store that must be closed, even with an error.
func open(path string, readOnly bool) (*Store, error) {
	s := &Store{}
	options := &bbolt.Options{ReadOnly: readOnly, Timeout: time.Second, FreelistType: bbolt.FreelistMapType, NoStatistics: true}
	return s, guard(func() (err error) {
		s.db, err = bbolt.Open(path, 0o600, options)
		return classifyOpen(path, err)
	})
}

// classifyOpen tells a fault of the system, or a lock held elsewhere, from one in the file.
func classifyOpen(path string, err error) error {
	_, system := errors.AsType[*fs.PathError](err)
	_, errno := errors.AsType[syscall.Errno](err)
	switch {
	case err == nil:
		return nil
	case system || errno || errors.Is(err, berrors.ErrTimeout):
		return unusable(path, err)
	default:
		return damaged("%v", err)
	}
}

// prepare lays out a new file, or checks that an old one is this network's.
func (s *Store) prepare(network string) error {
	return s.update(func(btx *bbolt.Tx) error {
		if first, _ := btx.Cursor().First(); first == nil {
			for _, name := range [][]byte{metaBucket, sitesBucket, periodsBucket, checkpointsBucket, factsBucket} {
				if _, err := btx.CreateBucket(name); err != nil {
					return err
				}
			}
			return put(btx.Bucket(metaBucket), metaKey, (&Meta{network: network}).code)
		}
		// Format 1 had no facts. Where they have been lost instead, their number shows it.
		if _, err := btx.CreateBucketIfNotExists(factsBucket); err != nil {
			return damaged("%v", err)
		}
		tx, err := begin(btx)
		if err != nil {
			return err
		}
		meta, err := tx.Meta()
		if err != nil {
			return err
		}
		if meta.network != network {
			return fmt.Errorf("%w: %s holds the network %q, not %q; give each network its own data directory",
				ErrUnusable, s.db.Path(), meta.network, network)
		}
		// In the newest format, this record makes an older forecastd refuse the whole file.
		return tx.PutMeta(meta)
	})
}

// Close releases the file.
func (s *Store) Close() error {
	if s.db == nil {
		return nil
	}
	return guard(s.db.Close)
}

// SetAside renames the store in dir, which must be closed, and returns its new path.
func SetAside(dir string, now time.Time) (string, error) {
	path := filepath.Join(dir, FileName)
	aside := path + ".damaged-" + now.UTC().Format("20060102T150405.000")
	return aside, os.Rename(path, aside)
}

// View runs read on a snapshot.
func (s *Store) View(read func(*Tx) error) error {
	return guard(func() error { return s.db.View(within(read)) })
}

// Update runs change in one transaction, which is on disk when Update returns.
func (s *Store) Update(change func(*Tx) error) error { return s.update(within(change)) }

func (s *Store) update(change func(*bbolt.Tx) error) error {
	// An error that is not change's own comes from the commit, as on a full disk.
	var own error
	err := guard(func() error {
		return s.db.Update(func(btx *bbolt.Tx) error {
			own = change(btx)
			return own
		})
	})
	if err != nil && own == nil && !errors.Is(err, ErrDamaged) {
		return unusable(s.db.Path(), err)
	}
	return err
}

func within(use func(*Tx) error) func(*bbolt.Tx) error {
	return func(btx *bbolt.Tx) error {
		tx, err := begin(btx)
		if err != nil {
			return err
		}
		return use(tx)
	}
}

func unusable(path string, err error) error {
	return fmt.Errorf("%w: %s: %w; see that its disk has room and is writable, then start again: no acknowledged count is lost",
		ErrUnusable, path, err)
}
