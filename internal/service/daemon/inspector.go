package daemon

import (
	"bytes"
	"context"
	"encoding/gob"
	"reflect"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/problems"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/store"
)

// An inspector looks for problems in the counts of the sites that the worker
// owns. The loop only tells it which sites have changed: it reads them later,
// from the store, on other goroutines. It outlasts sessions.
type inspector struct {
	store    func() *store.Store
	progress *progress

	// working is held by work, so that an older reading of a site cannot replace a newer.
	working sync.Mutex
	// allowance has a token for each microsecond of work that may be done.
	allowance *rate.Limiter
	// mutex guards the rest, and is held only briefly, since the loop needs it.
	mutex sync.Mutex
	files [broker.Partitions]*partitionFile
}

// A partitionFile is what has been found in one term of owning a partition.
type partitionFile struct {
	// sites holds values that are replaced, never changed.
	sites map[string]*problems.Site
	// unseen holds the sites of the term's start that have not been read, and due those to be read.
	unseen, due map[string]bool
	// failures says why the model failed on a site.
	failures map[string]string
	// digest is nil once a site has changed.
	digest *digest
}

// A digest is a partition's, both as it is used and as it is sent.
type digest struct {
	*problems.Digest
	broker.Document
}

// Looking for problems may take a tenth of one core, and two seconds at once.
const workPerSecond, mostWork = 100_000, 2_000_000

func newInspector(store func() *store.Store, progress *progress) *inspector {
	return &inspector{store: store, progress: progress, allowance: rate.NewLimiter(workPerSecond, mostWork)}
}

// work does one task at a time, and takes its time from the allowance. Only
// a task may call catchUp, inspect or digestOf.
func (in *inspector) work(task func()) {
	in.working.Lock()
	defer in.working.Unlock()
	began := time.Now()
	task()
	in.allowance.ReserveN(time.Now(), min(int(time.Since(began).Microseconds()), mostWork))
}

func (in *inspector) mayWork() bool { return in.allowance.Tokens() > 0 }

// begin starts afresh on a partition that has caught up.
func (in *inspector) begin(partition int, sites map[string]*ownedSite) {
	file := &partitionFile{sites: map[string]*problems.Site{}, unseen: map[string]bool{}, due: map[string]bool{}, failures: map[string]string{}}
	for id := range sites {
		file.unseen[id] = true
	}
	in.mutex.Lock()
	defer in.mutex.Unlock()
	in.files[partition] = file
}

// note takes the end of a site's job, and why the model failed in it, if it did.
func (in *inspector) note(id, failure string) {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	file := in.files[broker.PartitionOf(id)]
	if file == nil {
		return
	}
	delete(file.failures, id)
	if failure != "" {
		file.failures[id] = failure
	}
	file.due[id] = true
}

func (in *inspector) owns(partition int) bool { return in.progress.state.Load().current[partition] }

// catchUp reads the sites that are due, for at most some time, and reports whether it read them all.
func (in *inspector) catchUp(ctx context.Context, most time.Duration) bool {
	until := time.Now().Add(most)
	for p := range broker.Partitions {
		for _, id := range in.dueIn(p) {
			if ctx.Err() != nil || time.Now().After(until) {
				return false
			}
			// The loop reads the same records, and deals with a store that fails.
			if _, err := in.inspect(id); err != nil {
				return false
			}
		}
	}
	return true
}

func (in *inspector) dueIn(partition int) (ids []string) {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	if file := in.files[partition]; file != nil && in.owns(partition) {
		for id := range file.due {
			ids = append(ids, id)
		}
	}
	return ids
}

// inspect reads one of the worker's sites, and files what it finds.
func (in *inspector) inspect(id string) (*problems.Site, error) {
	in.mutex.Lock()
	file := in.files[broker.PartitionOf(id)]
	if file == nil {
		in.mutex.Unlock()
		return nil, broker.ErrNotOwner
	}
	delete(file.due, id)
	failure := file.failures[id]
	in.mutex.Unlock()

	site, err := in.read(id, failure)

	in.mutex.Lock()
	defer in.mutex.Unlock()
	if err != nil {
		file.due[id] = true
		return nil, err
	}
	delete(file.unseen, id)
	held := file.sites[id]
	empty := site.Periods == 0 && len(site.Problems) == 0
	if (held != nil || !empty) && !reflect.DeepEqual(held, site) {
		file.sites[id] = site
		file.digest = nil
	}
	return site, nil
}

// filed returns what was last found at a site.
func (in *inspector) filed(id string) *problems.Site {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	if file := in.files[broker.PartitionOf(id)]; file != nil && file.sites[id] != nil {
		return file.sites[id]
	}
	return &problems.Site{}
}

func (in *inspector) read(id, failure string) (*problems.Site, error) {
	f := in.progress.folder.Load()
	counts := problems.Counts{ID: id, Failure: failure}
	err := in.store().View(func(tx *store.Tx) error {
		held, err := readHolding(tx, f, id)
		if err != nil {
			return err
		}
		counts.Account = &held.site.Account
		return held.eachPeriod(tx, store.Start, func(period *ledger.Period) { counts.Periods = append(counts.Periods, period) })
	})
	if err != nil {
		return nil, err
	}
	return new(problems.Inspect(f.network, counts)), nil
}

// digestOf returns a partition's digest, or nil until all its sites have been read.
func (in *inspector) digestOf(partition int) *digest {
	file := in.wholeFile(partition)
	if file == nil {
		return nil
	}
	if file.digest == nil {
		summary := problems.Summarize(file.sites)
		var encoded bytes.Buffer
		_ = gob.NewEncoder(&encoded).Encode(summary) // Plain values cannot fail.
		file.digest = &digest{&summary, broker.NewDocument(encoded.Bytes())}
	}
	return file.digest
}

func (in *inspector) wholeFile(partition int) *partitionFile {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	file := in.files[partition]
	if file == nil || len(file.unseen) > 0 {
		return nil
	}
	return file
}
