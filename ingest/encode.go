package ingest

import (
	"encoding/json"
	"math"
)

// message is a record as JSON carries it. A nil number is null.
type message struct {
	Site       string              `json:"site,omitempty"`
	Time       string              `json:"time"`
	Trap       string              `json:"trap,omitempty"`
	Effort     *float64            `json:"effort,omitempty"`
	Counts     map[string]*float64 `json:"counts,omitzero"`
	Covariates map[string]*float64 `json:"covariates,omitzero"`
	Via        string              `json:"via,omitempty"`
	Problem    string              `json:"trap_problem,omitempty"`
	Unknown    string              `json:"unknown_fields,omitempty"`
}

// MarshalJSON returns the record as an object of a count message.
func (r Record) MarshalJSON() ([]byte, error) {
	m := message{
		Site:       r.Site,
		Time:       r.Time.String(),
		Trap:       r.Trap,
		Counts:     object(r.Counts),
		Covariates: object(r.Covariates),
		Via:        r.Source.OrEmpty().Via,
		Problem:    r.Source.OrEmpty().Problem,
		Unknown:    r.Source.OrEmpty().Unknown,
	}
	if r.Effort != 1 {
		m.Effort = &r.Effort
	}
	return json.Marshal(m)
}

// object keeps nil apart from empty: the first is left out, and the second is {}.
func object(values []Value) map[string]*float64 {
	if values == nil {
		return nil
	}
	object := make(map[string]*float64, len(values))
	for i, v := range values {
		if math.IsNaN(v.Value) {
			object[v.Name] = nil
		} else {
			object[v.Name] = &values[i].Value
		}
	}
	return object
}
