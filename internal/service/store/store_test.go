package store

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.etcd.io/bbolt"

	"github.com/forecastd/forecastd/internal/network/ledger"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fill writes sites whose ids are prefixes of one another, with periods on both sides of zero.
func fill(tx *Tx) error {
	meta, err := tx.Meta()
	for ; meta.Sites < 5; meta.Sites++ {
		site := &Site{ID: strings.Repeat("a", meta.Sites+1), Periods: 120}
		for n := range site.Periods {
			entry := ledger.Entry{Kind: ledger.Count, Name: "moth", Value: float64(n), Effort: 7}
			err = errors.Join(err, tx.PutPeriod(site, &ledger.Period{Number: n - 60, Entries: []ledger.Entry{entry}}))
		}
		err = errors.Join(err, tx.PutState(site, Checkpoint{3, 64}, []byte(strings.Repeat("state", 1000))), tx.PutSite(site))
	}
	return errors.Join(err, tx.PutMeta(meta))
}

// dump reads everything, as a worker does at its start.
func dump(dir string) (string, error) {
	s, err := Open(dir, "traps")
	if err != nil {
		return "", err
	}
	var text strings.Builder
	err = s.View(func(tx *Tx) error {
		var sites []*Site
		if err := tx.EachSite(func(site *Site) { sites = append(sites, site) }); err != nil {
			return err
		}
		for _, site := range sites {
			state, err := tx.State(site, site.Checkpoints[0])
			fmt.Fprintln(&text, site.ID, len(state))
			err = errors.Join(err, tx.EachPeriod(site, Start, func(p *ledger.Period) { fmt.Fprintln(&text, p.Number, p.Entries[0].Value) }))
			if err != nil {
				return err
			}
		}
		return nil
	})
	return text.String(), errors.Join(err, s.Close())
}

func filled(t *testing.T) string {
	dir := t.TempDir()
	s, err := Open(dir, "traps")
	must(t, err)
	must(t, s.Update(fill))
	must(t, s.Close())
	return dir
}

func TestPeriodsComeBackInOrder(t *testing.T) {
	text, err := dump(filled(t))
	if err != nil || !strings.HasPrefix(text, "a 5000\n-60 0\n-59 1\n") || !strings.Contains(text, "\n-1 59\n0 60\n") || !strings.Contains(text, "\n59 119\naa 5000\n") {
		t.Errorf("%v: %.100s", err, text)
	}
}

// A flipped bit is noticed, or lies where it changes nothing. Half the flips
// strike the pages' headers, where they do the most harm.
func TestNoFlippedBitGoesUnnoticed(t *testing.T) {
	dir := filled(t)
	want, err := dump(dir)
	must(t, err)
	path := filepath.Join(dir, FileName)
	file, err := os.ReadFile(path)
	must(t, err)
	pageSize := os.Getpagesize()
	used := len(strings.TrimRight(string(file), "\x00"))/pageSize + 1
	rng, noticed := rand.New(rand.NewPCG(1, 1)), 0
	for i := range 400 {
		at, bit := rng.IntN(used)*pageSize+rng.IntN([]int{64, pageSize}[i%2]), byte(1)<<rng.IntN(8)
		file[at] ^= bit
		must(t, os.Remove(path))
		must(t, os.WriteFile(path, file, 0o600))
		file[at] ^= bit
		if got, err := dump(dir); errors.Is(err, ErrDamaged) {
			noticed++
		} else if err != nil || got != want {
			t.Fatalf("bit %#x of byte %d changed what was read: %v", bit, at, err)
		}
	}
	if noticed < 100 {
		t.Errorf("only %d flips struck anything", noticed)
	}
}

func TestNewerFormatIsRefusedAndLeftAlone(t *testing.T) {
	dir := filled(t)
	db, err := bbolt.Open(filepath.Join(dir, FileName), 0o600, nil)
	must(t, err)
	must(t, db.Update(func(tx *bbolt.Tx) error { return putSealed(tx.Bucket(metaBucket), metaKey, []byte{format + 1}) }))
	must(t, db.Close())
	if _, err := dump(dir); !errors.Is(err, ErrUnusable) || !strings.Contains(err.Error(), "from a newer forecastd") {
		t.Error(err)
	}
}
