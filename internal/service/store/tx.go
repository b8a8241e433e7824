package store

import (
	"go.etcd.io/bbolt"

	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

// Tx is a transaction.
type Tx struct {
	meta, sites, periods, checkpoints, facts *bbolt.Bucket
}

func begin(btx *bbolt.Tx) (*Tx, error) {
	tx := &Tx{btx.Bucket(metaBucket), btx.Bucket(sitesBucket), btx.Bucket(periodsBucket), btx.Bucket(checkpointsBucket), btx.Bucket(factsBucket)}
	if tx.meta == nil || tx.sites == nil || tx.periods == nil || tx.checkpoints == nil || tx.facts == nil {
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
	// Facts is the number of messages about facts, and FactsMark how far their stream has been read.
	Facts     int
	FactsMark Mark
}

// Mark names a message of a stream. A stream that has no message with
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
	wire.Slice(c, &m.Marks, func(mark *Mark) { mark.code(c) })
	if c.Since(2) {
		c.Int(&m.Facts)
		m.FactsMark.code(c)
	}
}

func (m *Mark) code(c *wire.Codec) {
	c.Uint64(&m.Sequence)
	wire.Int(c, &m.Stamp)
	c.Uint64(&m.Lost)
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
