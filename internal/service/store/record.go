package store

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"

	"go.etcd.io/bbolt"

	"github.com/forecastd/forecastd/internal/base/wire"
)

// format is the first byte of every record. A change of layout takes a new
// number, and the old layout stays readable: see [wire.Codec.Since].
const format = 2

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(key, content []byte) uint32 {
	return crc32.Update(crc32.Checksum(key, castagnoli), castagnoli, content)
}

// seal appends the checksum.
func seal(key, content []byte) []byte {
	return binary.LittleEndian.AppendUint32(content, checksum(key, content))
}

// usualRecordBytes spares most records from growing as they are written.
const usualRecordBytes = 160

func put(bucket *bbolt.Bucket, key []byte, layout func(*wire.Codec)) error {
	content := append(make([]byte, 0, usualRecordBytes), format)
	return putSealed(bucket, key, wire.Append(content, layout))
}

func putSealed(bucket *bbolt.Bucket, key, content []byte) error {
	if err := bucket.Put(key, seal(key, content)); err != nil {
		return damaged("write %q: %v", key, err)
	}
	return nil
}

// body returns what a record holds, once its checksum and format are right.
func body(key, record []byte) ([]byte, error) {
	end := len(record) - crc32.Size
	if end < 1 || binary.LittleEndian.Uint32(record[end:]) != checksum(key, record[:end]) {
		return nil, damaged("the record %.60q is missing or fails its checksum", key)
	}
	if record[0] > format {
		return nil, fmt.Errorf("%w: it has format %d, from a newer forecastd; run that version, or restore a backup into an empty data directory",
			ErrUnusable, record[0])
	}
	return record[1:end], nil
}

func read(key, record []byte, layout func(*wire.Codec)) error {
	data, err := body(key, record)
	if err != nil {
		return err
	}
	if err := wire.ReadFormat(int(record[0]), data, layout); err != nil {
		return damaged("the record %.60q: %v", key, err)
	}
	return nil
}

const signBit = 1 << 31

// periodKey sorts by site and then by period. No site id holds a dot. The
// sign bit is flipped, so that negative periods sort first as bytes.
func periodKey(site string, period int) []byte {
	key := make([]byte, 0, len(site)+5)
	key = append(key, site...)
	key = append(key, '.')
	return binary.BigEndian.AppendUint32(key, uint32(int32(period))^signBit)
}

func periodOf(key []byte) int {
	return int(int32(binary.BigEndian.Uint32(key[len(key)-4:]) ^ signBit))
}
