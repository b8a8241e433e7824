package registry

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/internal/network/facts"
)

// told returns the registry after some messages, each "KIND KEY PAYLOAD".
func told(messages ...string) *Registry {
	byKind := map[string][]facts.Message{}
	for i, text := range messages {
		parts := strings.SplitN(text, " ", 3)
		byKind[parts[0]] = append(byKind[parts[0]], facts.Message{Kind: parts[0], Key: parts[1], Stamp: int64(i + 1), Payload: []byte(parts[2])})
	}
	return new(New(Descriptions.FoldAll(byKind["sites"]), Renames.FoldAll(byKind["renames"])))
}

func asJSON(t *testing.T, value any) string {
	text, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestADescriptionIsTheSumOfItsChanges(t *testing.T) {
	const first = `sites a {"name":"A","latitude":1,"region":"Coast ","thresholds":{"Moth":5,"Fly":"2/week"}}`
	for change, want := range map[string]string{
		`{}`: `{"name":"A","latitude":1,"region":"Coast","thresholds":{"Fly":"2/week","Moth":5}}`,
		`{"name":null,"Latitude":0,"thresholds":null}`:          `{"latitude":0,"region":"Coast"}`,
		`{"name":"","thresholds":{"moth":7,"FLY":null}}`:        `{"latitude":1,"region":"Coast","thresholds":{"moth":7}}`,
		`{"latitude":null,"thresholds":null,"regoin":"Inland"}`: `{"name":"A","region":"Coast"}`,
		`{"name":null,"latitude":100}`:                          `{"name":"A","latitude":1,"region":"Coast","thresholds":{"Fly":"2/week","Moth":5}}`,
	} {
		if got := asJSON(t, told(first, "sites a "+change).Site("a")); got != want {
			t.Errorf("after %s: got %s, want %s", change, got, want)
		}
	}
}

func TestAChangeIsWrittenAsItWasRead(t *testing.T) {
	const message = `{"name":null,"latitude":0,"thresholds":{"a":null,"b":"5/week"}}`
	change, err := DecodeChange([]byte(message))
	if got := asJSON(t, change); got != message || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestRenamesFollowOneAnother(t *testing.T) {
	// Each story is of pairs "from to", which a ! undoes. The result is what a, b and c stand for.
	for story, want := range map[string]string{
		"ab":           "bbc",
		"ab bc":        "ccc",
		"bc ab":        "ccc",
		"ab ba":        "aac",
		"ab cb ba":     "aaa",
		"ab ab!":       "abc",
		"ab bc ab!":    "acc",
		"ab bc bc!":    "bbc",
		"ab ba ba!":    "bbc",
		"ab ac!":       "bbc",
		"ab ab! ab":    "bbc",
		"ab ab ab! bc": "ccc",
	} {
		var messages []string
		for step := range strings.FieldsSeq(story) {
			messages = append(messages, "renames site "+asJSON(t, Rename{From: step[:1], To: step[1:2], Undo: len(step) > 2}))
		}
		r := told(messages...)
		if got := r.SiteID("a") + r.SiteID("b") + r.SiteID("c"); got != want {
			t.Errorf("%s: got %s, want %s", story, got, want)
		}
	}
}

func TestADescriptionFollowsRenames(t *testing.T) {
	r := told(
		`sites old {"name":"Old","region":"coast","station":"x","thresholds":{"codling moth":5}}`,
		`renames site {"from":"old","to":"new"}`,
		`renames species {"from":"Codling Moth","to":"Cydia pomonella"}`,
		`sites new {"station":null}`,
	)
	const want = `{"region":"coast","thresholds":{"Cydia pomonella":5}}`
	if got := asJSON(t, r.Site("new")); got != want || !slices.Equal(r.InRegion("COAST"), []string{"new"}) {
		t.Errorf("got %s in %v, want %s", got, r.InRegion("coast"), want)
	}
}
