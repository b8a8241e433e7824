package store

import (
	"bytes"
	"hash/crc32"
	"math"
	"slices"
)

// Checkpoint places a saved state in a site's history.
type Checkpoint struct {
	// Through is the last period folded, and Periods the number of records up to it.
	Through, Periods int
}

// beginning is a period number before any other.
const beginning = math.MinInt32

// Start is the checkpoint of a site with nothing folded.
var Start = Checkpoint{Through: beginning}

// State returns a copy of the state saved at one of a site's checkpoints.
func (tx *Tx) State(site *Site, at Checkpoint) ([]byte, error) {
	key := periodKey(site.ID, at.Through)
	state, err := body(key, tx.checkpoints.Get(key))
	return bytes.Clone(state), err
}

// PutState saves a state and lists its checkpoint, the site's newest, in site.
func (tx *Tx) PutState(site *Site, at Checkpoint, state []byte) error {
	site.Checkpoints = append(site.Checkpoints, at)
	content := make([]byte, 0, 1+len(state)+crc32.Size)
	content = append(content, format)
	content = append(content, state...)
	return putSealed(tx.checkpoints, periodKey(site.ID, at.Through), content)
}

// DropStates removes the checkpoints that drop selects, and unlists them in site.
func (tx *Tx) DropStates(site *Site, drop func(Checkpoint) bool) error {
	for _, at := range site.Checkpoints {
		if drop(at) {
			if err := tx.checkpoints.Delete(periodKey(site.ID, at.Through)); err != nil {
				return damaged("drop a checkpoint of %q: %v", site.ID, err)
			}
		}
	}
	site.Checkpoints = slices.DeleteFunc(site.Checkpoints, drop)
	return nil
}
