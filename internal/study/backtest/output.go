package backtest

import (
	"context"
	"io"
)

// A site's output passes to the writers in chunks. A site that runs ahead of the
// one being written waits once it holds maxChunks, which bounds the memory.
const (
	chunkBytes = 128 << 10
	maxChunks  = 128
)

// chunk is text on its way to a writer.
type chunk struct {
	to   io.Writer
	text []byte
}

// handOn sends the chunk's text to be written if there are at least so many bytes
// of it, and leaves the chunk empty.
func (c *chunk) handOn(ctx context.Context, chunks chan<- chunk, atLeast int) error {
	if len(c.text) < atLeast {
		return nil
	}
	select {
	case chunks <- *c:
	case <-ctx.Done():
		return ctx.Err()
	}
	// The next chunk will pass its size by up to one period's text.
	c.text = make([]byte, 0, atLeast+atLeast/4)
	return nil
}
