package store

import (
	"bytes"
	"encoding/binary"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/forecastd/forecastd/internal/network/weather"
)

// stationsBucket holds each station's weather as its messages leave it, so that
// they need be neither folded at each start nor held in memory. It is made with the
// first station. A station has a header under its key, and its days in pieces.
var stationsBucket = []byte("stations")

// pieceBytes is 300 days: two pieces fill a page, and a new day rewrites only one.
const pieceBytes = 1800

// The sources of a station's days, as they stand in the keys of its pieces.
const ownDays, fedDays = 'o', 'f'

// piecePrefix starts the keys of a source's pieces. No station's key holds a zero byte.
func piecePrefix(station string, source byte) []byte { return append([]byte(station), 0, source) }

func (tx *Tx) stations() *bbolt.Bucket { return tx.meta.Tx().Bucket(stationsBucket) }

// HasStation reports whether a station has been put under a key.
func (tx *Tx) HasStation(key string) bool {
	return tx.stations() != nil && tx.stations().Get([]byte(key)) != nil
}

// StationHeader returns the header of a station that has been put.
func (tx *Tx) StationHeader(key string) (header weather.Header, err error) {
	bucket := tx.stations()
	if bucket == nil {
		return header, damaged("the weather has gone missing")
	}
	err = read([]byte(key), bucket.Get([]byte(key)), header.Code)
	return header, err
}

// Station returns the record of a station that has been put, and its header.
func (tx *Tx) Station(key string) (weather.Record, weather.Header, error) {
	header, err := tx.StationHeader(key)
	if err != nil {
		return weather.Record{}, header, err
	}
	own, ownErr := joinPieces(tx.stations(), piecePrefix(key, ownDays))
	fed, fedErr := joinPieces(tx.stations(), piecePrefix(key, fedDays))
	record, whole := header.Record(own, fed)
	if ownErr != nil || fedErr != nil || !whole {
		return weather.Record{}, header, damaged("the weather of %q is not whole", key)
	}
	return record, header, nil
}

func joinPieces(bucket *bbolt.Bucket, prefix []byte) ([]byte, error) {
	var pieces [][]byte
	cursor := bucket.Cursor()
	for key, record := cursor.Seek(prefix); bytes.HasPrefix(key, prefix); key, record = cursor.Next() {
		piece, err := body(key, record)
		if err != nil {
			return nil, err
		}
		pieces = append(pieces, piece)
	}
	return bytes.Join(pieces, nil), nil
}

// PutStation replaces the record that a station had before, which is empty for a
// new one, and returns the new header.
func (tx *Tx) PutStation(key string, before, after weather.Record) (weather.Header, error) {
	header := after.Header()
	bucket, err := tx.meta.Tx().CreateBucketIfNotExists(stationsBucket)
	if err != nil {
		return header, damaged("%v", err)
	}
	ownBefore, fedBefore := before.Days()
	own, fed := after.Days()
	if err := putPieces(bucket, piecePrefix(key, ownDays), ownBefore, own); err != nil {
		return header, err
	}
	if err := putPieces(bucket, piecePrefix(key, fedDays), fedBefore, fed); err != nil {
		return header, err
	}
	return header, put(bucket, []byte(key), header.Code)
}

// putPieces writes the pieces that differ, and removes those that are left over.
func putPieces(bucket *bbolt.Bucket, prefix, before, after []byte) error {
	pieceAt := func(all []byte, at int) []byte { return all[min(at, len(all)):min(at+pieceBytes, len(all))] }
	for at := 0; at < max(len(before), len(after)); at += pieceBytes {
		piece := pieceAt(after, at)
		if bytes.Equal(piece, pieceAt(before, at)) {
			continue
		}
		key := binary.BigEndian.AppendUint16(slices.Clip(prefix), uint16(at/pieceBytes))
		if len(piece) > 0 {
			if err := putSealed(bucket, key, append([]byte{format}, piece...)); err != nil {
				return err
			}
		} else if err := bucket.Delete(key); err != nil {
			return damaged("drop %q: %v", key, err)
		}
	}
	return nil
}
