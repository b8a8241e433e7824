package ledger

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/forecastd/forecastd/ingest"
)

// Item is one change to a site: a record, or the site's retirement.
type Item struct {
	// Stamp is when the server first stored the item, in Unix nanoseconds.
	Stamp int64
	// Restored marks an old item written back from a store or a backup.
	Restored bool
	// Literal marks an item stored in format 1, when every spelling was a name of
	// its own. Its nulls withdraw only the values that are spelt as they are.
	Literal bool
	Record  *ingest.Record
	// RetiredThrough, where Record is nil, is the site's last origin.
	RetiredThrough ingest.Time
}

// itemJSON is an item in a backup or in a message that writes items back.
type itemJSON struct {
	Site   string          `json:"site,omitempty"`
	Stored time.Time       `json:"stored"`
	Record json.RawMessage `json:"record,omitempty"`
	// AnySpelling is set on a record with nulls that is not literal.
	AnySpelling    bool   `json:"any_spelling,omitempty"`
	RetiredThrough string `json:"retired_through,omitempty"`
}

// EncodeItem returns an item as one line of JSON. The site may be empty.
func EncodeItem(site string, item Item) ([]byte, error) {
	out := itemJSON{Site: site, Stored: time.Unix(0, item.Stamp).UTC()}
	if item.Record == nil {
		out.RetiredThrough = item.RetiredThrough.String()
		return json.Marshal(out)
	}
	record, err := item.Record.MarshalJSON()
	if err != nil {
		return nil, err
	}
	out.Record = record
	out.AnySpelling = !item.Literal && hasNull(item.Record)
	return json.Marshal(out)
}

// DecodeItem reads what [EncodeItem] wrote, as a restored item.
func DecodeItem(text []byte, cal ingest.Calendar) (site string, item Item, err error) {
	var in itemJSON
	if err := json.Unmarshal(text, &in); err != nil {
		return "", item, fmt.Errorf("bad JSON: %w", err)
	}
	item = Item{Stamp: in.Stored.UnixNano(), Restored: true}
	if in.Record == nil {
		item.RetiredThrough, err = ingest.ParseTime(in.RetiredThrough)
		return in.Site, item, err
	}
	records, unusable := ingest.Decode(in.Record, cal, time.Time{})
	switch {
	case len(unusable) > 0:
		return "", item, unusable[0].Reason
	case len(records) != 1:
		return "", item, errors.New(`"record" must be one object`)
	}
	item.Record = &records[0]
	item.Literal = !in.AnySpelling && hasNull(item.Record)
	return in.Site, item, nil
}

func hasNull(r *ingest.Record) bool {
	isNull := func(v ingest.Value) bool { return math.IsNaN(v.Value) }
	return slices.ContainsFunc(r.Counts, isNull) || slices.ContainsFunc(r.Covariates, isNull)
}
