package sheet

import (
	"encoding/json"
	"fmt"
	"iter"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
)

var (
	jsonStart = regexp.MustCompile(`^\s*((#|//).*\n\s*)*(\{|\[\s*[{\]])`)
	// spreadJSON matches a file whose first value does not end with its line.
	spreadJSON = regexp.MustCompile(`^\s*([\[{].*,|[\[{ ]+)[ \t]*\n`)
)

func looksLikeJSON(text string) bool { return jsonStart.MatchString(text[:min(len(text), 4096)]) }

// message is one count message of a file, and what it decoded to.
type message struct {
	line     int
	text     string
	records  []ingest.Record
	unusable []ingest.Unusable
}

// messageLog gathers decoded messages. A visit's entries run from its row for
// as many as its part says.
type messageLog struct {
	*reader
	visits  []visit
	entries []entry
	// siteless counts the lines that name no site, which go under sitelessName.
	siteless     lineSet
	sitelessName string
	// unknown counts the lines with fields that mean nothing, and unknownFields names the first few.
	unknown       lineSet
	unknownFields []string
	// speciesSeen and trapsSeen follow the visits before done.
	speciesSeen, trapsSeen *census
	done                   int
}

// readMessages reads JSON Lines of count messages.
func (r *reader) readMessages(text string) (*logbook, error) {
	lines := strings.Count(text, "\n") + 1
	expected := min(lines, len(text)/32) // Blank lines hold no message, and a message is seldom shorter.
	log := messageLog{reader: r, visits: make([]visit, 0, expected), entries: make([]entry, 0, expected)}
	log.speciesSeen = newCensus(limits.Species, errTooManySpecies)
	log.trapsSeen = newCensus(limits.Traps, errTooManyTraps)
	batch := make([]message, 0, min(lines, 4096))
	for line, payload := range splitMessages(text) {
		batch = append(batch, message{line: line, text: payload})
		if len(batch) == cap(batch) {
			log.add(batch)
			batch = batch[:0]
			if err := log.checkLimits(); err != nil {
				return nil, err
			}
		}
	}
	log.add(batch)
	log.nameSiteless()
	log.noteLines(log.unknown, "%s had fields that mean nothing in a count, and are ignored: %s", strings.Join(log.unknownFields, ", "))
	if len(log.visits) == 0 {
		return &logbook{}, nil
	}
	sites, err := r.chooseSites()
	if err != nil {
		return nil, err
	}
	species, err := r.chooseSpecies()
	entries := log.entries
	return &logbook{
		respell: log.respeller(text),
		visits:  slices.DeleteFunc(log.visits, func(v visit) bool { return !sites.has(v.site) }),
		entries: func(dst []entry, v *visit) []entry { return append(dst, entries[v.row:v.row+v.part]...) },
		species: species, corrects: true, literal: true, hasEffort: slices.ContainsFunc(entries, func(e entry) bool { return e.effort != 1 }),
	}, err
}

// splitMessages yields each message with its line. It also takes the indented
// objects, or the one long array, that jq and its like print.
func splitMessages(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		line := 1
		if spreadJSON.MatchString(text[:min(len(text), 4096)]) {
			done := 0
			for start, end := range jsonValues(text) {
				if !yield(line+strings.Count(text[done:start], "\n"), text[start:end]) {
					return
				}
				line += strings.Count(text[done:end], "\n")
				done = end
			}
			if isJSONArray(text) && strings.Trim(text[done:], "[ \t\n") == "]" {
				return
			}
			// What is left is read by lines, so that its faults are reported.
			text = text[done:]
		}
		for payload := range strings.Lines(text) {
			payload = strings.TrimSpace(strings.TrimPrefix(payload, "\ufeff"))
			isComment := strings.HasPrefix(payload, "#") || strings.HasPrefix(payload, "//")
			if payload != "" && !isComment && !yield(line, payload) {
				return
			}
			line++
		}
	}
}

func isJSONArray(text string) bool { return strings.HasPrefix(strings.TrimSpace(text), "[") }

// jsonValues yields where each value starts and ends, up to the first that is
// malformed. If the text is an array, the values are its elements.
func jsonValues(text string) iter.Seq2[int, int] {
	return func(yield func(start, end int) bool) {
		in := json.NewDecoder(strings.NewReader(text))
		if isJSONArray(text) {
			_, _ = in.Token() // It is the bracket just seen.
		}
		var value json.RawMessage
		for in.More() && in.Decode(&value) == nil {
			end := int(in.InputOffset())
			if !yield(end-len(value), end) {
				return
			}
		}
	}
}

// add decodes a batch on every processor, JSON being most of the work, and then
// takes its records in order.
func (l *messageLog) add(batch []message) {
	var workers sync.WaitGroup
	for share := range slices.Chunk(batch, len(batch)/runtime.GOMAXPROCS(0)+1) {
		workers.Go(func() {
			for i := range share {
				share[i].records, share[i].unusable = ingest.Decode([]byte(share[i].text), l.cal, l.Now)
			}
		})
	}
	workers.Wait()
	for _, m := range batch {
		for _, bad := range m.unusable {
			l.reject(m.line, bad.Reason.Error())
		}
		for i := range m.records {
			l.addRecord(m.line, &m.records[i])
		}
	}
}

func (l *messageLog) addRecord(line int, r *ingest.Record) {
	for _, values := range [][]ingest.Value{r.Counts, r.Covariates} {
		for _, v := range values {
			if isBlank(v.Name) {
				l.reject(line, fmt.Sprintf("the name %s is blank", quote(v.Name)))
				return
			}
		}
	}
	v := visit{moment: l.moment(r.Time), site: noName, trap: l.traps.add(r.Trap, 1), row: int32(len(l.entries))}
	if isBlank(r.Site) {
		l.siteless.add(line)
	} else {
		v.site = l.sites.add(r.Site, 1)
	}
	if r.Source != nil && r.Source.Unknown != "" {
		l.addUnknown(line, r.Source.Unknown)
	}
	add := func(kind kind, name int32, value float64) {
		l.entries = append(l.entries, entry{value: value, effort: r.Effort, name: name, line: int32(line), kind: kind})
		v.part++
	}
	if r.Counts != nil && len(r.Counts) == 0 {
		add(kindEmpty, noName, 0)
	}
	for _, count := range nullsFirst(r.Counts) {
		add(kindCount, l.species.add(count.Name, 1), count.Value)
	}
	for _, covariate := range nullsFirst(r.Covariates) {
		add(kindCovariate, l.covariates.add(covariate.Name, 1), covariate.Value)
	}
	l.visits = append(l.visits, v)
}

func (l *messageLog) addUnknown(line int, fields string) {
	const mostNamed = 10
	l.unknown.add(line)
	for field := range strings.SplitSeq(fields, ",") {
		if len(l.unknownFields) < mostNamed && !slices.Contains(l.unknownFields, quote(field)) {
			l.unknownFields = append(l.unknownFields, quote(field))
		}
	}
}

// checkLimits takes the [census] of the visits added since it last did.
func (l *messageLog) checkLimits() error {
	switch {
	case l.selects(len(l.sites.byKey) > 0, true):
		return nil
	case len(l.sites.byKey) > l.cfg.MaxSites:
		return l.tooManySites()
	case len(l.species.byKey) <= limits.Species && len(l.traps.byKey) <= limits.Traps:
		return nil
	}
	for _, v := range l.visits[l.done:] {
		for _, e := range l.entries[v.row : v.row+v.part] {
			if !l.trapsSeen.admits(v.site, v.trap) {
				return l.trapsSeen.refuse(l.siteName(v.site), e.line)
			}
			if e.kind == kindCount && !l.speciesSeen.admits(v.site, e.name) {
				return l.speciesSeen.refuse(l.siteName(v.site), e.line)
			}
		}
	}
	l.done = len(l.visits)
	return nil
}

func (l *messageLog) siteName(site int32) string {
	if at := slices.IndexFunc(l.sites.spellings, func(s spelling) bool { return s.name == site }); at >= 0 {
		return l.sites.spellings[at].text
	}
	return l.soleSite()
}

func isBlank(name string) bool {
	if name != "" && name[0] > ' ' && name[0] <= '~' {
		return false // It begins with a visible ASCII character.
	}
	return cleanName(name) == ""
}

// nameSiteless gives a site to the messages that name none, as an empty cell gets one.
func (l *messageLog) nameSiteless() {
	if l.siteless.n == 0 {
		return
	}
	name := l.soleSite()
	if len(l.sites.spellings) > 0 {
		name = l.fileSite()
		l.noteLines(l.siteless, "put %s with no site under %s", quote(name))
	}
	l.sitelessName = name
	site := l.sites.add(name, 0)
	for i := range l.visits {
		if l.visits[i].site == noName {
			l.visits[i].site = site
		}
	}
}
