package backup

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/tidwall/gjson"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/facts"
)

// factLine is a message about a fact, as a backup holds it.
type factLine struct {
	Kind    string          `json:"kind"`
	Key     string          `json:"key"`
	Stored  time.Time       `json:"stored"`
	Message json.RawMessage `json:"message"`
}

func writeFact(w io.Writer, m facts.Message) error {
	lines := json.NewEncoder(w)
	lines.SetEscapeHTML(false) // Escapes could take a message past its limit.
	return lines.Encode(factLine{Kind: m.Kind, Key: m.Key, Stored: time.Unix(0, m.Stamp).UTC(), Message: m.Payload})
}

func isFact(line []byte) bool { return gjson.GetBytes(line, "kind").Exists() }

func decodeFact(line []byte) (facts.Message, error) {
	var in factLine
	if err := json.Unmarshal(line, &in); err != nil {
		return facts.Message{}, fmt.Errorf("bad JSON: %w", err)
	}
	payload, err := facts.CheckPayload(in.Message)
	m := facts.Message{Kind: in.Kind, Key: in.Key, Stamp: in.Stored.UnixNano(), Restored: true, Payload: payload}
	return m, cmp.Or(ingest.CheckSiteID(m.Kind), ingest.CheckSiteID(m.Key), err)
}
