package broker

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

// Input is a message of the counts stream or the facts stream, decoded.
type Input struct {
	// Subject is the one that the sender used.
	Subject string
	// Site is empty if the subject names none.
	Site      string
	Partition int
	Sequence  uint64
	// Stamp is when the server stored it, in Unix nanoseconds.
	Stamp int64
	// Pending is the number of messages behind it.
	Pending uint64
	// Unreadable is the number of messages just before it that the server passed
	// over as damaged. Only a reading of the whole stream can tell.
	Unreadable uint64
	// Bytes is the size of its payload.
	Bytes int
	// More says that the sender has further messages for the site.
	More  bool
	Items []ledger.Item
	// Fact is set in a usable message of the facts stream.
	Fact     *facts.Message
	Unusable []ingest.Unusable
	// Refused is the number of its items that would have passed a limit.
	Refused int
}

// mostUnusable bounds what one message can add to the rejections.
const mostUnusable = 2000

// Refuse adds one of the message's items to its unusable parts.
func (in *Input) Refuse(item ledger.Item, reason error) {
	in.Refused++
	if len(in.Unusable) >= mostUnusable {
		return
	}
	var text []byte
	if item.Record != nil {
		text, _ = item.Record.MarshalJSON() // It was decoded from JSON.
	}
	in.Unusable = append(in.Unusable, ingest.Unusable{JSON: text, Reason: reason})
}

func (n names) decode(msg jetstream.Msg, meta *jetstream.MsgMetadata, cal ingest.Calendar, literalThrough uint64) *Input {
	in := &Input{
		Subject: msg.Subject(), Sequence: meta.Sequence.Stream, Stamp: meta.Timestamp.UnixNano(),
		Pending: meta.NumPending, Bytes: len(msg.Data()),
	}
	for name := range msg.Headers() {
		in.More = in.More || strings.EqualFold(name, moreHeader)
	}
	partition, verb, site := n.parseLog(in.Subject)
	in.Partition = max(partition, 0)
	err := ingest.CheckSiteID(site)
	if partition != PartitionOf(site) {
		err = cmp.Or(err, errors.New("this one is forecastd's own"))
	} else if verb == verbCounts {
		in.Subject = n.public("counts", site)
	}
	if err != nil {
		in.Unusable = []ingest.Unusable{{JSON: msg.Data(), Reason: fmt.Errorf("the subject must be %s: %w", n.public("counts", "<site>"), err)}}
		return in
	}
	in.Site = site
	if verb == verbRestore {
		in.decodeRestored(msg.Data(), cal)
		return in
	}
	var records []ingest.Record
	records, in.Unusable = ingest.Decode(msg.Data(), cal, meta.Timestamp)
	in.Items = make([]ledger.Item, len(records))
	for i := range records {
		in.Items[i] = ledger.Item{Stamp: in.Stamp, Literal: in.Sequence <= literalThrough, Record: &records[i]}
		// Stamps decide between spellings, so an array's elements are a nanosecond
		// apart. Literal ones stay as their store has them.
		if !in.Items[i].Literal {
			in.Items[i].Stamp += int64(i)
		}
	}
	return in
}

// parseLog splits a stored subject. The partition is -1 if it names none. Of a
// subject that the server could not map, the site is all that follows "counts".
func (n names) parseLog(subject string) (partition int, verb, site string) {
	partition = -1
	rest, mapped := strings.CutPrefix(subject[min(len(n)+1, len(subject)):], "_.log.")
	if mapped {
		var token string
		token, rest, _ = strings.Cut(rest, ".")
		if p, err := strconv.Atoi(token); err == nil && p >= 0 && p < Partitions && strconv.Itoa(p) == token {
			partition = p
		}
	}
	verb, site, _ = strings.Cut(rest, ".")
	return partition, verb, site
}

func (in *Input) decodeRestored(payload []byte, cal ingest.Calendar) {
	var elements []json.RawMessage
	if err := json.Unmarshal(payload, &elements); err != nil {
		in.Unusable = []ingest.Unusable{{JSON: payload, Reason: fmt.Errorf("bad JSON: %w", err)}}
	}
	for _, element := range elements {
		if _, item, err := ledger.DecodeItem(element, cal); err != nil {
			in.Unusable = append(in.Unusable, ingest.Unusable{JSON: element, Reason: err})
		} else {
			in.Items = append(in.Items, item)
		}
	}
}
