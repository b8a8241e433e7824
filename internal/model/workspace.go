package model

import (
	"slices"
	"sync"

	"github.com/forecastd/forecastd/internal/model/mar"
)

// workspace is memory that one call borrows. Nothing in it outlasts the call.
type workspace struct {
	mar           mar.Workspace
	seen          []sighting
	leads, varied []int
	predictions   []prediction
	distributions []Lead
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func borrowWorkspace() *workspace { return workspaces.Get().(*workspace) }
func (w *workspace) release()     { workspaces.Put(w) }

// resize returns a slice of length n, with whatever its memory held before.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
