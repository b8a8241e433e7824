package daemon_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/links"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// factsFile, in a release since format 2, holds the messages about facts that were sent.
const factsFile = "facts.json"

// misnamedWithFacts returns a scenario's messages under wrong names, and the facts
// that mend those, with some of the other kinds.
func misnamedWithFacts(t *testing.T, scenario rig.Scenario, cal ingest.Calendar) (messages []rig.Message, sent []facts.Message) {
	say := func(kind, key, payload string) {
		sent = append(sent, facts.Message{Kind: kind, Key: key, Payload: []byte(payload)})
	}
	for _, site := range scenario.Clean {
		say("renames", "site", fmt.Sprintf(`{"from":"old-%s","to":%[1]q}`, site.ID))
	}
	say("renames", "species", fmt.Sprintf(`{"from":%q,"to":%q}`, typo, moth))
	say("sites", scenario.Clean[0].ID, `{"latitude":46.5,"longitude":11.3,"thresholds":{"cydia pomonella":1}}`)
	// With two stations, no site uses one unasked.
	say("weather", "hill", `{"time":"2020-06-01","tmin":9.5,"tmax":24,"rain":3.2}`)
	say("weather", "dale", `[{"time":"2020-06-01","tmin":8,"tmax":21}]`)
	link := links.Link{Site: scenario.Clean[0].ID, Token: strings.Repeat("a", 26), Holder: "the grower"}
	payload, err := json.Marshal(link)
	rig.Must(t, err)
	say("links", link.ID(), string(payload))

	m := &misnamer{rng: rand.New(rand.NewPCG(1, 4)), cal: cal, siteRenamed: true, speciesRenamed: true}
	for _, message := range scenario.Messy {
		messages = append(messages, m.misname(t, message)...)
	}
	withSource := fmt.Appendf(nil, `{"time":"2020-06-01","trap":"fallen","counts":{%q:null},"via":%q,"trap_problem":"on the ground"}`, moth, link.ID())
	return append(messages, rig.Message{Site: link.Site, Payload: withSource}), sent
}

func releasedFacts(t *testing.T, dir string) (sent []facts.Message) {
	if _, err := os.Stat(filepath.Join(dir, factsFile)); err == nil {
		rig.Must(t, json.Unmarshal(readFile(t, dir, factsFile), &sent))
	}
	return sent
}

// expectFacts checks that the network holds every fact of a release.
func (r *running) expectFacts(t *testing.T, dir string) {
	missing := releasedFacts(t, dir)
	rig.Must(t, r.Broker.EachFact(t.Context(), "", func(held facts.Message) error {
		missing = slices.DeleteFunc(missing, func(m facts.Message) bool {
			return m.Kind == held.Kind && m.Key == held.Key && bytes.Equal(m.Payload, held.Payload)
		})
		return nil
	}))
	for _, m := range missing {
		t.Errorf("%s %s has lost %s", m.Kind, m.Key, m.Payload)
	}
}
