package broker

import (
	"crypto/sha256"
	"encoding/hex"
	"hash/fnv"
	"strconv"
	"strings"
)

// Partitions is the number of shares into which a network's sites fall. It is
// part of the stored subjects, so it never changes.
const Partitions = 32

// moreHeader marks a count message that is followed by others for its site.
const moreHeader = "Forecastd-More"

// PartitionOf returns a site's partition, as the server's partition() mapping does.
func PartitionOf(site string) int {
	h := fnv.New32a()
	_, _ = h.Write([]byte(site)) // A hash's Write never fails.
	return int(h.Sum32() % Partitions)
}

// names builds a network's subjects and stream names. Subjects under the token
// _ are inner ones, which only forecastd uses.
type names string

func (n names) public(tokens ...string) string { return string(n) + "." + strings.Join(tokens, ".") }
func (n names) inner(tokens ...string) string  { return string(n) + "._." + strings.Join(tokens, ".") }
func (n names) stream(kind string) string      { return strings.ToUpper(string(n)) + "_" + kind }

// What a message of the counts stream does to its site.
const (
	verbCounts  = "counts"
	verbRestore = "restore"
)

// log returns the subject under which the counts stream keeps a site's message.
func (n names) log(verb, site string) string {
	return n.inner("log", strconv.Itoa(PartitionOf(site)), verb, site)
}

// logFilters returns the subjects that hold a partition's messages. Those that
// the server could not map to a partition belong to the first.
func (n names) logFilters(partition int) []string {
	filters := []string{n.inner("log", strconv.Itoa(partition), ">")}
	if partition == 0 {
		filters = append(filters, n.public("counts"), n.public("counts", ">"))
	}
	return filters
}

// speciesToken stands for a species in a subject, whatever its name holds.
func speciesToken(species string) string {
	if species == "" {
		return "-"
	}
	sum := sha256.Sum256([]byte(species))
	return hex.EncodeToString(sum[:8])
}

func lastToken(subject string) string { return subject[strings.LastIndexByte(subject, '.')+1:] }
