package store

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"strings"

	"github.com/forecastd/forecastd/internal/network/facts"
)

// A fact's message is kept under its kind, its key and its stamp. Neither kind
// nor key holds a dot.

const stampBytes = 8

func factPrefix(kind, key string) []byte { return []byte(kind + "." + key + ".") }

// PutFact keeps a message, and reports whether it is new. The caller counts a new
// one in [Meta.Facts].
func (tx *Tx) PutFact(m facts.Message) (isNew bool, err error) {
	key := binary.BigEndian.AppendUint64(factPrefix(m.Kind, m.Key), uint64(m.Stamp))
	if tx.facts.Get(key) != nil {
		return false, nil
	}
	content := make([]byte, 0, 1+len(m.Payload)+crc32.Size)
	content = append(content, format)
	return true, putSealed(tx.facts, key, append(content, m.Payload...))
}

// FactMessages returns the messages of a kind under some keys, oldest first.
func (tx *Tx) FactMessages(kind string, keys ...string) ([]facts.Message, error) {
	var messages []facts.Message
	cursor := tx.facts.Cursor()
	for _, factKey := range keys {
		prefix := factPrefix(kind, factKey)
		for key, record := cursor.Seek(prefix); bytes.HasPrefix(key, prefix); key, record = cursor.Next() {
			payload, err := body(key, record)
			if err != nil {
				return nil, err
			}
			stamp := int64(binary.BigEndian.Uint64(key[len(prefix):]))
			messages = append(messages, facts.Message{Kind: kind, Key: factKey, Stamp: stamp, Payload: bytes.Clone(payload)})
		}
	}
	return facts.InOrder(messages), nil
}

// TrimFact removes all but the newest message under a key, and returns how many
// it removed. The caller counts them out of [Meta.Facts].
func (tx *Tx) TrimFact(kind, factKey string) (removed int, err error) {
	var keys [][]byte
	prefix := factPrefix(kind, factKey)
	cursor := tx.facts.Cursor()
	for key, _ := cursor.Seek(prefix); bytes.HasPrefix(key, prefix); key, _ = cursor.Next() {
		keys = append(keys, bytes.Clone(key))
	}
	for ; removed < len(keys)-1; removed++ {
		if err := tx.facts.Delete(keys[removed]); err != nil {
			return 0, damaged("drop a message about %q: %v", factKey, err)
		}
	}
	return removed, nil
}

// EachFact visits every message without its payload, by kind, key and stamp, and
// checks that none has gone missing.
func (tx *Tx) EachFact(visit func(facts.Message)) error {
	meta, err := tx.Meta()
	if err != nil {
		return err
	}
	err = tx.facts.ForEach(func(key, _ []byte) error {
		split := len(key) - stampBytes
		parts := strings.Split(string(key[:max(split, 0)]), ".")
		if len(parts) != 3 {
			return damaged("%.60q is not the key of a fact", key)
		}
		meta.Facts--
		visit(facts.Message{Kind: parts[0], Key: parts[1], Stamp: int64(binary.BigEndian.Uint64(key[split:]))})
		return nil
	})
	if err == nil && meta.Facts != 0 {
		return damaged("the number of facts is off by %d", meta.Facts)
	}
	return err
}

// ClearFacts removes every message. The caller sets [Meta.Facts] to zero.
func (tx *Tx) ClearFacts() (err error) {
	btx := tx.facts.Tx()
	if err = btx.DeleteBucket(factsBucket); err == nil {
		tx.facts, err = btx.CreateBucket(factsBucket)
	}
	return err
}
