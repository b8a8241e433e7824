package config

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// writtenRule is a rule as a table in the config file or a JSON object.
type writtenRule struct {
	Over       json.RawMessage `json:"over,omitempty"`
	Visits     int             `json:"visits,omitempty"`
	FirstCatch bool            `json:"first_catch,omitempty"`
	From       string          `json:"from,omitempty"`
	To         string          `json:"to,omitempty"`
	Tier       string          `json:"tier,omitempty"`
	Advice     string          `json:"advice,omitempty"`
}

// ruleKeys says what each key of a rule takes.
var ruleKeys = map[string]string{
	"over":        `a number, or text such as "5/week"`,
	"visits":      "a whole number, without quotes",
	"first_catch": "true or false, without quotes",
	"from":        `a month and day in quotes, as "05-01"`,
	"to":          `a month and day in quotes, as "07-31"`,
	"tier":        `text in "quotes"`,
	"advice":      `text in "quotes"`,
}

func isFirstCatch(text string) bool {
	return slices.Contains([]string{"first-catch", "first_catch", "first catch"}, strings.ToLower(strings.TrimSpace(text)))
}

// MarshalJSON writes a threshold that is only a level as that, and any other as
// a list of rules.
func (t Threshold) MarshalJSON() ([]byte, error) {
	if len(t) == 1 && t[0] == (ThresholdRule{Over: t[0].Over}) {
		return t[0].Over.json()
	}
	written := make([]writtenRule, len(t))
	for i, r := range t {
		written[i] = writtenRule{Visits: r.Visits, FirstCatch: r.FirstCatch, From: r.From, To: r.To, Tier: r.Tier, Advice: r.Advice}
		if r.FirstCatch {
			continue
		}
		over, err := r.Over.json()
		if err != nil {
			return nil, err
		}
		written[i].Over = over
	}
	return json.Marshal(written)
}

func (l Level) json() ([]byte, error) {
	if l.Per == "" {
		return json.Marshal(l.Value)
	}
	return json.Marshal(l.String())
}

// UnmarshalJSON reads and checks a number, text for [ParseThreshold], a rule, or a
// list of those. It leaves t as it is for null.
func (t *Threshold) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	items := []json.RawMessage{data}
	if bytes.HasPrefix(data, []byte("[")) {
		items = nil
		if err := json.Unmarshal(data, &items); err != nil {
			return err
		}
	}
	rules := make(Threshold, len(items))
	for i, item := range items {
		rule, err := decodeRule(item)
		if err != nil {
			return inRule(err, i, len(items))
		}
		rules[i] = rule
	}
	if err := rules.Check(); err != nil {
		return err
	}
	*t = rules
	return nil
}

func decodeRule(data json.RawMessage) (ThresholdRule, error) {
	if !bytes.HasPrefix(data, []byte("{")) {
		single, err := ParseThreshold(unquoted(data))
		if err != nil {
			return ThresholdRule{}, err
		}
		return single[0], nil
	}
	w, err := decodeKeys(data)
	if err != nil {
		return ThresholdRule{}, err
	}
	rule := ThresholdRule{Visits: w.Visits, FirstCatch: w.FirstCatch, From: w.From, To: w.To, Tier: w.Tier, Advice: w.Advice}
	switch {
	case w.FirstCatch && w.Over != nil:
		err = errFirstCatchWithLevel
	case w.Over != nil:
		rule.Over, err = ParseLevel(unquoted(w.Over))
	case !w.FirstCatch:
		err = errors.New(`it has no level; set over, as in over = "5/week", or first_catch = true`)
	}
	return rule, err
}

// decodeKeys refuses a key that a rule lacks, and a value of the wrong kind.
func decodeKeys(data json.RawMessage) (w writtenRule, err error) {
	var given map[string]json.RawMessage
	if err := json.Unmarshal(data, &given); err != nil {
		return w, err
	}
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if ruleKeys[key] == "" {
			return w, fmt.Errorf("a rule has no %q; %s", key, suggest(key, slices.Sorted(maps.Keys(ruleKeys))))
		}
	}
	err = json.Unmarshal(data, &w)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return w, fmt.Errorf("%s is of the wrong kind; use %s", wrong.Field, ruleKeys[wrong.Field])
	}
	return w, err
}

// unquoted returns the text of a JSON string, and any other value as it is written.
func unquoted(data json.RawMessage) string {
	text := string(data)
	_ = json.Unmarshal(data, &text) // A value of another kind leaves text alone.
	return text
}
