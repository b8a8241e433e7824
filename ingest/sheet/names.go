package sheet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/plain"
)

// invisible drops characters that come along with pasted text.
var invisible = strings.NewReplacer("\u200b", "", "\u200e", "", "\u200f", "", "\u2060", "", "\ufeff", "", "\u00ad", "", "\x00", "", "\x1a", "")

// cleanName returns text in composed Unicode form, with single spaces.
func cleanName(text string) string {
	return norm.NFC.String(strings.Join(strings.Fields(invisible.Replace(text)), " "))
}

// nameKey is the same for names that differ only in case, spacing or Unicode form.
func nameKey(text string) string {
	if text = cleanName(text); isASCII(text) {
		return strings.ToLower(text)
	}
	return norm.NFKC.String(cases.Fold().String(norm.NFKC.String(text)))
}

func namesSite(text, site string) bool {
	key := nameKey(text)
	return key != "" && (key == nameKey(site) || key == nameKey(ingest.SiteID(site)))
}

func set(items string) map[string]bool {
	members := map[string]bool{}
	for item := range strings.SplitSeq(items, ",") {
		members[strings.TrimSpace(item)] = true
	}
	return members
}

// markers holds the texts, beyond the usual ones, that stand for a missing value.
type markers map[string]bool

// ND is not among the usual markers: it is as often "not detected", a zero.
var usualMarkers = set(`, na, n/a, n.a., n.a, <na>, nan, null, \n, -, --, ---, –, —, ., ?, no data, nodata,
	missing, not counted, not sampled, not checked, not collected, not available,
	#n/a, #div/0!, #value!, #ref!, #name?, #num!, #null!, #spill!, #calc!, #error!, #field!, #getting_data,
	#nv, #wert!, #bezug!, #zahl!, #valeur!, #nom?, #nombre!, #n/d, #valore!, #rif!, #nome?, #valor!, #¡valor!, #¡div/0!, #¡ref!`)

func newMarkers(texts []string) markers {
	m := markers{}
	for _, text := range texts {
		m[nameKey(text)] = true
	}
	return m
}

func (m markers) has(text string) bool {
	if len(m) == 0 && text != "" && isDigit(text[0]) {
		return false
	}
	key := nameKey(text)
	return usualMarkers[key] || m[key] || strings.HasPrefix(key, "err:5") // LibreOffice's errors.
}

// guard returns a name as a cell that neither a spreadsheet takes for a formula
// nor this package for a missing value. unguard undoes it.
func guard(name string) string {
	if looksMissing(name) {
		return "'" + name
	}
	return plain.Cell(name)
}

func unguard(cell string) string {
	if strings.HasPrefix(cell, "'") && looksMissing(cell) {
		return cell[1:]
	}
	return plain.FromCell(cell)
}

func looksMissing(name string) bool {
	name = strings.TrimLeft(name, "'")
	return name != "" && name[0] != ' ' && markers(nil).has(name)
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
		if n.byText == nil {
			n.byText, n.byKey = map[string]int32{}, map[string]int32{}
		}
		key := nameKey(text)
		name, known := n.byKey[key]
		if !known {
			name = int32(len(n.byKey))
			n.byKey[key] = name
		}
		clean := cleanName(text)
		if at, known = n.byText[clean]; !known {
			at = int32(len(n.spellings))
			n.spellings = append(n.spellings, spelling{text: clean, name: name})
		}
		n.byText[text], n.byText[clean] = at, at
	}
	n.spellings[at].uses += uses
	return n.spellings[at].name
}

// settle returns each name's commonest spelling, the first of equals, and tells
// of the others.
func (r *reader) settle(role string, n *names) []string {
	texts, uses := make([]string, len(n.byKey)), make([]int, len(n.byKey))
	for _, s := range n.spellings {
		if s.uses >= uses[s.name] {
			texts[s.name], uses[s.name] = s.text, s.uses+1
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
	order, rank := make([]int32, len(texts)), make([]int32, len(texts))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(texts[a], texts[b]) })
	for place, i := range order {
		rank[i] = int32(place)
	}
	return rank
}

// choice is the effect of --site or --species on a sheet that names its own.
// Nil chooses everything.
type choice map[int32]bool

func (c choice) has(name int32) bool { return c == nil || c[name] }

func (r *reader) chooseSites() (choice, error) {
	chosen, err := r.sites.choose("site", r.cfg.Sheet.Site, namesSite)
	if r.AllSites {
		chosen = nil
	}
	return chosen, err
}

func (r *reader) chooseSpecies() (choice, error) {
	return r.species.choose("species", r.cfg.Sheet.Species, func(a, b string) bool { return nameKey(a) == nameKey(b) })
}

func (n *names) choose(role, want string, matches func(want, name string) bool) (choice, error) {
	if cleanName(want) == "" {
		return nil, nil
	}
	chosen := choice{}
	var others []string
	for _, s := range n.spellings {
		if matches(want, s.text) {
			chosen[s.name] = true
		} else if s.text != "" {
			others = append(others, quote(s.text))
		}
	}
	if len(chosen) == 0 {
		slices.Sort(others)
		return nil, fmt.Errorf("there is no %s %s to select; the sheet has %s", role, quote(want), cmp.Or(list(others), "none"))
	}
	return chosen, nil
}
