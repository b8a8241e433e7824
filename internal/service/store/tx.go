package store

import (
	"bytes"
	"hash/crc32"
	"math"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

// beginning is a period number before any other.
const beginning = math.MinInt32

// Tx is a transaction.
type Tx struct {
	meta, sites, periods, checkpoints *bbolt.Bucket
}

func begin(btx *bbolt.Tx) (*Tx, error) {
	tx := &Tx{btx.Bucket(metaBucket), btx.Bucket(sitesBucket), btx.Bucket(periodsBucket), btx.Bucket(checkpointsBucket)}
	if tx.meta == nil || tx.sites == nil || tx.periods == nil || tx.checkpoints == nil {
		return nil, damaged("a bucket is missing")
	}
	// Periods are mostly appended to a site's run of keys, so pages need little slack.
	tx.periods.FillPercent = 0.8
	return tx, nil
}

// Meta is the one record about the whole store.
type Meta struct {
	network string
	// Sites is the number of site records.
	Sites int
	// Marks says, by partition, how far the counts stream has been read.
	Marks []Mark
}

// Mark names a message of the counts stream. A stream that has no message with
// this sequence and stamp is not the one that was read.
type Mark struct {
	Sequence uint64
	Stamp    int64
	// Lost is the number of messages that the stream had lost by then.
	Lost uint64
}

var metaKey = []byte("meta")

func (m *Meta) code(c *wire.Codec) {
	c.String(&m.network)
	c.Int(&m.Sites)
	wire.Slice(c, &m.Marks, func(mark *Mark) {
		c.Uint64(&mark.Sequence)
		wire.Int(c, &mark.Stamp)
		c.Uint64(&mark.Lost)
	})
}

// Meta returns the record about the whole store.
func (tx *Tx) Meta() (Meta, error) {
	var m Meta
	err := read(metaKey, tx.meta.Get(metaKey), m.code)
	return m, err
}

// PutMeta replaces it.
func (tx *Tx) PutMeta(m Meta) error { return put(tx.meta, metaKey, m.code) }

// Site is the record about one site.
type Site struct {
	ID string
	ledger.Account
	// Stamp is that of the site's last message, and More says that the message
	// announced others.
	Stamp int64
	More  bool
	// Calendar names the step and time zone by which its periods are numbered.
	Calendar string
	// Periods is the number of its period records.
	Periods int
	// Model names the model and settings that made its checkpoints.
	Model string
	// Checkpoints lists its checkpoints, oldest first.
	Checkpoints []Checkpoint
}

// Checkpoint places a saved state in a site's history.
type Checkpoint struct {
	// Through is the last period folded, and Periods the number of records up to it.
	Through, Periods int
}

func (s *Site) code(c *wire.Codec) {
	s.Code(c)
	wire.Int(c, &s.Stamp)
	c.Bool(&s.More)
	c.String(&s.Calendar)
	c.Int(&s.Periods)
	c.String(&s.Model)
	wire.Slice(c, &s.Checkpoints, func(at *Checkpoint) {
		c.Int(&at.Through)
		c.Int(&at.Periods)
	})
}

// Site returns a site's record, or nil if it has none.
func (tx *Tx) Site(id string) (*Site, error) {
	key := []byte(id)
	record := tx.sites.Get(key)
	if record == nil {
		return nil, nil //nolint:nilnil // An unknown site is no error.
	}
	site := &Site{ID: id}
	return site, read(key, record, site.code)
}

// PutSite writes a site's record.
func (tx *Tx) PutSite(site *Site) error { return put(tx.sites, []byte(site.ID), site.code) }

// EachSite visits every site, and checks that none has gone missing.
func (tx *Tx) EachSite(visit func(*Site)) error {
	meta, err := tx.Meta()
	if err != nil {
		return err
	}
	err = tx.sites.ForEach(func(key, record []byte) error {
		site := Site{ID: string(key)}
		if err := read(key, record, site.code); err != nil {
			return err
		}
		meta.Sites--
		visit(&site)
		return nil
	})
	if err == nil && meta.Sites != 0 {
		return damaged("the number of sites is off by %d", meta.Sites)
	}
	return err
}

// Entries returns the entries of one of a site's periods, or nil.
func (tx *Tx) Entries(site *Site, period int) ([]ledger.Entry, error) {
	key := periodKey(site.ID, period)
	record := tx.periods.Get(key)
	if record == nil {
		return nil, nil
	}
	var p ledger.Period
	err := read(key, record, p.Code)
	return p.Entries, err
}

// PutPeriod writes a settled period. The caller counts a new one in site.Periods.
func (tx *Tx) PutPeriod(site *Site, p *ledger.Period) error {
	return put(tx.periods, periodKey(site.ID, p.Number), p.Code)
}

// DeletePeriod removes a period. The caller counts it out of site.Periods.
func (tx *Tx) DeletePeriod(site *Site, period int) error {
	return tx.periods.Delete(periodKey(site.ID, period))
}

// Start is the checkpoint of a site with nothing folded.
var Start = Checkpoint{Through: beginning}

// EachPeriod visits a site's periods after a checkpoint, oldest first.
func (tx *Tx) EachPeriod(site *Site, after Checkpoint, visit func(*ledger.Period)) error {
	return tx.walk(site, after, func(key, record []byte) error {
		p := &ledger.Period{Number: periodOf(key)}
		if err := read(key, record, p.Code); err != nil {
			return err
		}
		visit(p)
		return nil
	})
}

// Check verifies that all of a site's periods are there and whole.
func (tx *Tx) Check(site *Site) error {
	return tx.walk(site, Start, func(key, record []byte) error {
		_, err := body(key, record)
		return err
	})
}

func (tx *Tx) walk(site *Site, after Checkpoint, visit func(key, record []byte) error) error {
	first := periodKey(site.ID, after.Through+1)
	prefix, found, previous := first[:len(site.ID)+1], after.Periods, after.Through
	cursor := tx.periods.Cursor()
	for key, record := cursor.Seek(first); bytes.HasPrefix(key, prefix) && found <= site.Periods; key, record = cursor.Next() {
		if err := visit(key, record); err != nil {
			return err
		}
		if periodOf(key) <= previous {
			return damaged("the periods of site %q are out of order", site.ID)
		}
		found, previous = found+1, periodOf(key)
	}
	if found != site.Periods {
		return damaged("site %q has %d periods, not %d", site.ID, found, site.Periods)
	}
	return nil
}

// State returns a copy of the state saved at one of a site's checkpoints.
func (tx *Tx) State(site *Site, at Checkpoint) ([]byte, error) {
	key := periodKey(site.ID, at.Through)
	state, err := body(key, tx.checkpoints.Get(key))
	return bytes.Clone(state), err
}

// PutState saves a state and lists its checkpoint, the site's newest, in site.
func (tx *Tx) PutState(site *Site, at Checkpoint, state []byte) error {
	site.Checkpoints = append(site.Checkpoints, at)
	content := append(append(make([]byte, 0, 1+len(state)+crc32.Size), format), state...)
	return store(tx.checkpoints, periodKey(site.ID, at.Through), content)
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
