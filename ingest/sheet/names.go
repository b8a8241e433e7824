package sheet

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
)

// cleanName and nameKey are [names.Clean] and [names.Key], which a sheet needs at every turn.
func cleanName(text string) string { return names.Clean(text) }
func nameKey(text string) string   { return names.Key(text) }

// namesSite reports whether text is a site's name or its id.
func namesSite(text, site string) bool {
	key := nameKey(text)
	return key != "" && (key == nameKey(site) || key == nameKey(ingest.SiteID(site)))
}

// A lexicon numbers the names of one role, giving one number to spellings that
// differ only in case or Unicode form.
type lexicon struct {
	spellings []spelling
	byText    map[string]int32 // index into spellings
	byKey     map[string]int32 // a name's number
}

type spelling struct {
	text string
	name int32
	uses int
}

// add counts uses of a spelling and returns its name's number.
func (n *lexicon) add(text string, uses int) int32 {
	at, known := n.byText[text]
	if !known {
		at = n.addSpelling(text)
	}
	n.spellings[at].uses += uses
	return n.spellings[at].name
}

// addSpelling indexes a text not seen before, and returns its place in spellings.
func (n *lexicon) addSpelling(text string) int32 {
	if n.byText == nil {
		n.byText = map[string]int32{}
		n.byKey = map[string]int32{}
	}
	key := nameKey(text)
	name, known := n.byKey[key]
	if !known {
		name = int32(len(n.byKey))
		n.byKey[key] = name
	}
	clean := cleanName(text)
	at, known := n.byText[clean]
	if !known {
		at = int32(len(n.spellings))
		n.spellings = append(n.spellings, spelling{text: clean, name: name})
	}
	n.byText[text] = at
	n.byText[clean] = at
	return at
}

// varies reports whether some name has more than one spelling.
func (n *lexicon) varies() bool { return len(n.spellings) > len(n.byKey) }

// chooseSpellings returns each name's commonest spelling, and tells of the others.
// Of equals, a site takes the first, which gives it its id, and anything else the
// one that the daemon would show.
func (r *reader) chooseSpellings(role string, n *lexicon) []string {
	texts := make([]string, len(n.byKey))
	usesToWin := make([]int, len(n.byKey))
	for _, s := range n.spellings {
		preferred := s.uses+1 == usesToWin[s.name] && n != &r.sites && names.Prefer(s.text, texts[s.name]) < 0
		if s.uses >= usesToWin[s.name] || preferred {
			texts[s.name] = s.text
			usesToWin[s.name] = s.uses + 1
		}
	}
	var merged []string
	for _, s := range n.spellings {
		if s.text != texts[s.name] && s.uses > 0 {
			merged = append(merged, fmt.Sprintf("%s as %s", quote(s.text), quote(texts[s.name])))
		}
	}
	if len(merged) > 0 {
		r.notef("read %s %s", role, list(merged))
	}
	return texts
}

// ranks returns each text's place in sorted order.
func ranks(texts []string) []int32 {
	order := make([]int32, len(texts))
	rank := make([]int32, len(texts))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(texts[a], texts[b]) })
	for place, i := range order {
		rank[i] = int32(place)
	}
	return rank
}
