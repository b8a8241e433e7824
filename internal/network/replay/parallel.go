package replay

import (
	"iter"
	"runtime"
	"sync"
)

// Each does work on every site, on all cores, and yields each result with its
// error in the order of the sites. It works only a few sites ahead of the loop
// that reads it, which bounds the memory. A loop that stops early waits for the
// work that has begun.
func Each[S, R any](sites []S, work func(S) (R, error)) iter.Seq2[R, error] {
	type outcome struct {
		result R
		err    error
	}
	return func(yield func(R, error) bool) {
		var working sync.WaitGroup
		defer working.Wait()

		// With two sites a core, one long site does not leave the others idle.
		ahead := 2 * runtime.GOMAXPROCS(0)
		outcomes := make([]chan outcome, len(sites))
		begun := 0
		for i := range sites {
			for ; begun < min(i+ahead, len(sites)); begun++ {
				site := sites[begun]
				done := make(chan outcome, 1)
				outcomes[begun] = done
				working.Go(func() {
					result, err := work(site)
					done <- outcome{result, err}
				})
			}
			next := <-outcomes[i]
			if !yield(next.result, next.err) {
				return
			}
		}
	}
}
