package store

import (
	"errors"
	"os"
	"syscall"

	"go.etcd.io/bbolt"
	berrors "go.etcd.io/bbolt/errors"
)

// checkedBytes is the size up to which a file's whole tree is checked on
// opening. A larger one would delay the start; its sites are checked as they
// are first read.
const checkedBytes = 64 << 20

// checkPages finds damage that checksums cannot: a short file, or a broken tree.
func (s *Store) checkPages() error {
	info, err := os.Stat(s.db.Path())
	if err != nil {
		return unusable(s.db.Path(), err)
	}
	return guard(func() error {
		return s.db.View(func(tx *bbolt.Tx) error {
			if info.Size() < tx.Size() {
				return damaged("the file has %d of its %d bytes", info.Size(), tx.Size())
			}
			if tx.Size() > checkedBytes {
				return nil
			}
			return checkTree(tx, int(tx.Size())/s.db.Info().PageSize)
		})
	})
}

func checkTree(tx *bbolt.Tx, pages int) error {
	// Check runs on its own goroutine, beyond guard's reach, and believes each
	// page's length. So lengths are checked and every record is read first.
	for id := 2; id < pages; id++ {
		page, err := tx.Page(id)
		if err != nil {
			return damaged("%v", err)
		}
		if page.Type != "free" {
			if id += page.OverflowCount; id >= pages {
				return damaged("page %d runs past the end of the file", page.ID)
			}
		}
	}
	err := tx.ForEach(func(name []byte, bucket *bbolt.Bucket) error {
		if bucket == nil {
			return damaged("%.20q is not a bucket", name)
		}
		return bucket.ForEach(func(key, record []byte) error {
			_, err := body(key, record)
			return err
		})
	})
	if err != nil {
		return err
	}
	for fault := range tx.Check() {
		err = damaged("%.200v", fault)
	}
	return err
}

func isSystemError(err error) bool {
	_, errno := errors.AsType[syscall.Errno](err)
	return errno || errors.Is(err, berrors.ErrTimeout)
}
