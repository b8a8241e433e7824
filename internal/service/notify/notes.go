package notify

import (
	"context"
	"encoding/json"
	"fmt"
)

// A note is one of [Notes], as last read or written.
type note[T any] struct {
	value    T
	notes    Notes
	key      string
	revision uint64
}

func readNote[T any](ctx context.Context, notes Notes, key string) (*note[T], error) {
	data, revision, err := notes.Note(ctx, key)
	if err != nil {
		return nil, err
	}
	n := &note[T]{notes: notes, key: key, revision: revision}
	_ = json.Unmarshal(data, &n.value) // With none, or another program's, nothing has been mailed.
	return n, nil
}

// save fails if another worker has written the note meanwhile.
func (n *note[T]) save(ctx context.Context) error {
	data, err := json.Marshal(n.value)
	if err == nil {
		n.revision, err = n.notes.SetNote(ctx, n.key, data, n.revision)
	}
	if err != nil {
		return fmt.Errorf("note what has been mailed: %w", err)
	}
	return nil
}
