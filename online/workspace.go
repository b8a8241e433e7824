package online

import (
	"slices"
	"sync"

	"github.com/forecastd/forecastd/internal/base/linalg"
)

// workspace is memory that one call borrows. Nothing in it outlasts the call.
type workspace struct {
	seen []sighting
	// deviation and unexplained hold, for each series, its standard deviation and
	// the share of its variance that its own lags leave.
	deviation, unexplained []float64
	// prior and autocorrelations hold each series' shrinkage and its result.
	prior, autocorrelations []float64
	gamma, rows             []float64
	choices                 []choice
	places, leads           []int
	whittle                 linalg.Whittle
	regression              regression
	paths                   paths
	predictions             []prediction
	outlook                 []distribution
	text                    []byte
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func borrow() *workspace      { return workspaces.Get().(*workspace) }
func (w *workspace) release() { workspaces.Put(w) }

// resize returns a slice of length n, with whatever its memory held before.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
