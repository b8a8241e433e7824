package sheet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/forecastd/forecastd/ingest"
)

// invisible drops characters that come along with pasted text.
var invisible = strings.NewReplacer("\u200b", "", "\u200e", "", "\u200f", "", "\u2060", "", "\ufeff", "", "\u00ad", "", "\x00", "", "\x1a", "")

// cleanName returns text in composed Unicode form, with single spaces.
func cleanName(text string) string {
	return norm.NFC.String(strings.Join(strings.Fields(invisible.Replace(text)), " "))
}

// nameKey is the same for names that differ only in case, spacing or Unicode form.
func nameKey(text string) string {
	text = cleanName(text)
	if isASCII(text) {
		return strings.ToLower(text)
	}
	return norm.NFKC.String(cases.Fold().String(norm.NFKC.String(text)))
}

// namesSite reports whether text is a site's name or its id.
func namesSite(text, site string) bool {
	key := nameKey(text)
	return key != "" && (key == nameKey(site) || key == nameKey(ingest.SiteID(site)))
}

// names numbers the names of one role, giving one number to spellings that
// differ only in case or Unicode form.
type names struct {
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
func (n *names) add(text string, uses int) int32 {
	at, known := n.byText[text]
	if !known {
		at = n.addSpelling(text)
	}
	n.spellings[at].uses += uses
	return n.spellings[at].name
}

// addSpelling indexes a text not seen before, and returns its place in spellings.
func (n *names) addSpelling(text string) int32 {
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

// chooseSpellings returns each name's commonest spelling, the first of equals, and tells
// of the others.
func (r *reader) chooseSpellings(role string, n *names) []string {
	texts := make([]string, len(n.byKey))
	usesToWin := make([]int, len(n.byKey))
	for _, s := range n.spellings {
		if s.uses >= usesToWin[s.name] {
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
