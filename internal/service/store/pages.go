package store

import (
	"encoding/binary"
	"io"
	"os"

	"go.etcd.io/bbolt"
)

// leavesCheckedBytes is the size up to which every page's header is checked on
// opening. In a larger file that would delay the start, so only the branches
// are, and the leaves' records are checked as each site is first read.
const leavesCheckedBytes = 256 << 20

// checkPages finds the damage that checksums cannot: a short file, or a tree
// that loops, overlaps itself or holds free pages. bbolt's own Check will not
// do, because it follows bad offsets on a goroutine where a fault cannot be caught.
func (s *Store) checkPages() error {
	file, err := os.Open(s.db.Path())
	if err != nil {
		return unusable(s.db.Path(), err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return unusable(s.db.Path(), err)
	}
	return guard(func() error {
		return s.db.View(func(tx *bbolt.Tx) error {
			if info.Size() < tx.Size() {
				return damaged("the file has %d of its %d bytes", info.Size(), tx.Size())
			}
			size := s.db.Info().PageSize
			w := treeWalk{
				file:        file,
				pageSize:    size,
				reached:     make([]bool, tx.Size()/int64(size)),
				checkLeaves: tx.Size() <= leavesCheckedBytes,
			}
			// Transactions write to the two meta pages by turns.
			if err := w.visitFreeList(uint64(tx.ID() % 2)); err != nil {
				return err
			}
			if _, err := w.visit(uint64(tx.Cursor().Bucket().Root())); err != nil {
				return err
			}
			return tx.ForEach(func(name []byte, bucket *bbolt.Bucket) error {
				if bucket == nil {
					return damaged("%.20q is not a bucket", name)
				}
				if bucket.Root() == 0 {
					return nil // It is small enough to lie within its parent's page.
				}
				_, err := w.visit(uint64(bucket.Root()))
				return err
			})
		})
	})
}

// treeWalk reads pages straight from the file, and notes each so that none is reached twice.
type treeWalk struct {
	file        *os.File
	pageSize    int
	reached     []bool
	checkLeaves bool
}

// What is needed of bbolt's file format. After its header, a meta page has the
// free list's page as its fifth word; the free list has the free pages, led by
// their number if the header cannot hold it; and a branch has two words for
// each child, of which the second is its page.
const (
	headerBytes  = 16
	freeListWord = 4
	longFreeList = 0xFFFF

	branchPage, leafPage, freeListPage = 0x01, 0x02, 0x10
)

// words reads the first n words after a page's header.
func (w *treeWalk) words(id, n uint64) ([]uint64, error) {
	if n > uint64(len(w.reached)*w.pageSize/8) {
		return nil, damaged("page %d is longer than the file", id)
	}
	words := make([]uint64, n)
	page := io.NewSectionReader(w.file, int64(id)*int64(w.pageSize)+headerBytes, int64(8*n))
	if err := binary.Read(page, binary.NativeEndian, words); err != nil && n > 0 {
		return nil, damaged("page %d: %v", id, err)
	}
	return words, nil
}

type pageHeader struct {
	ID          uint64
	Kind, Count uint16
	Overflow    uint32
}

// header reads a page's header, and marks it and those that it runs on into as reached.
func (w *treeWalk) header(id uint64) (page pageHeader, err error) {
	if err = w.reach(id); err != nil {
		return page, err
	}
	section := io.NewSectionReader(w.file, int64(id)*int64(w.pageSize), headerBytes)
	err = binary.Read(section, binary.NativeEndian, &page)
	if err != nil || page.ID != id {
		return page, damaged("page %d has a bad header", id)
	}
	for more := uint64(1); err == nil && more <= uint64(page.Overflow); more++ {
		err = w.reach(id + more)
	}
	return page, err
}

func (w *treeWalk) visitFreeList(metaPage uint64) error {
	meta, err := w.words(metaPage, freeListWord+1)
	if err != nil {
		return err
	}
	id := meta[freeListWord]
	page, err := w.header(id)
	if err != nil {
		return err
	}
	if page.Kind != freeListPage {
		return damaged("page %d is not the free list", id)
	}
	free, err := w.words(id, uint64(page.Count))
	if err != nil {
		return err
	}
	if page.Count == longFreeList {
		// A damaged length may be so large that adding one wraps it to zero.
		free, err = w.words(id, max(free[0]+1, 1))
		if err != nil {
			return err
		}
		free = free[1:]
	}
	for _, freePage := range free {
		if err := w.reach(freePage); err != nil {
			return err
		}
	}
	return nil
}

// visit checks the subtree at a page and reports whether that is a leaf.
func (w *treeWalk) visit(id uint64) (leaf bool, err error) {
	page, err := w.header(id)
	switch {
	case err != nil || page.Kind == leafPage:
		return true, err
	case page.Kind != branchPage:
		return false, damaged("page %d is in a tree but is neither branch nor leaf", id)
	}
	children, err := w.words(id, 2*uint64(page.Count))
	// A branch's children are all leaves if one is.
	ofLeaves := false
	for i := 1; err == nil && i < len(children); i += 2 {
		if ofLeaves && !w.checkLeaves {
			err = w.reach(children[i])
		} else {
			ofLeaves, err = w.visit(children[i])
		}
	}
	return false, err
}

// reach marks a page as in use. The first two are the meta pages.
func (w *treeWalk) reach(id uint64) error {
	if id < 2 || id >= uint64(len(w.reached)) || w.reached[id] {
		return damaged("page %d is out of range or is reached twice", id)
	}
	w.reached[id] = true
	return nil
}
