package broker

import (
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"io"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/forecastd/forecastd/ingest"
)

// PeriodsQuery asks the owner of a partition for some of its sites' periods.
type PeriodsQuery struct {
	Partition   int
	Sites       []string
	First, Last int
}

// SitePeriods is one site's part of the answer.
type SitePeriods struct {
	Site    string
	Periods []ingest.Observation
}

// periodsTimeout is how long an owner is given before the counts stream is read in its place.
const periodsTimeout = 2 * time.Second

// ServePeriods answers queries about the partitions that the worker owns, until
// ctx ends. An answer has as many of the first sites as fit in a message.
func (b *Broker) ServePeriods(ctx context.Context, owns func(partition int) bool, read func(site string, first, last int) ([]ingest.Observation, error)) error {
	sub, err := b.conn.Subscribe(b.names.inner("periods", "*"), func(msg *nats.Msg) {
		var q PeriodsQuery
		if json.Unmarshal(msg.Data, &q) != nil || q.Partition < 0 || q.Partition >= Partitions || !owns(q.Partition) {
			return
		}
		var answer bytes.Buffer
		encoder := gob.NewEncoder(&answer)
		fits := 0
		for _, site := range q.Sites {
			periods, err := read(site, q.First, q.Last)
			if err != nil || encoder.Encode(SitePeriods{site, periods}) != nil || int64(answer.Len()) > b.conn.MaxPayload() {
				break
			}
			fits = answer.Len()
		}
		_ = msg.Respond(answer.Bytes()[:fits]) // The asker will time out.
	})
	return unsubscribeAfter(ctx, sub, err)
}

// AskPeriods returns the periods of some of a query's first sites, perhaps none.
func (b *Broker) AskPeriods(ctx context.Context, q PeriodsQuery) ([]SitePeriods, error) {
	const mostSites = 250
	q.Sites = q.Sites[:min(len(q.Sites), mostSites)]
	query, err := json.Marshal(q)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, periodsTimeout)
	defer cancel()
	msg, err := b.conn.RequestWithContext(ctx, b.names.inner("periods", strconv.Itoa(q.Partition)), query)
	if err != nil {
		return nil, err
	}
	var sites []SitePeriods
	for decoder := gob.NewDecoder(bytes.NewReader(msg.Data)); len(sites) < len(q.Sites); {
		var site SitePeriods
		err := decoder.Decode(&site)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		sites = append(sites, site)
	}
	return sites, nil
}
