package config

import (
	"bytes"
	"errors"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// readFile applies a TOML document and reports whether it could be parsed.
// go-toml stops at the first value of a wrong type, so the document is decoded
// loosely and assigned here, where every problem can be collected.
func (c *Config) readFile(r *report, path string, text []byte) bool {
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	lines := bytes.Split(text, []byte("\n"))
	for i, line := range lines {
		if !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
			r.addAt(place{source: path, line: i + 1}, "this is in another encoding, or not text; save the file as UTF-8")
			return false
		}
	}
	var document map[string]any
	if err := toml.Unmarshal(text, &document); err != nil {
		at := place{source: path}
		if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
			at.line, _ = syntax.Position()
		}
		cause := strings.TrimPrefix(err.Error(), "toml: ")
		remedy := `write each setting once, as key = value, with text in "quotes"`
		if at.line >= 1 && at.line <= len(lines) && quotedBackslash.Match(lines[at.line-1]) {
			remedy = backslashRemedy
		}
		r.addAt(at, cause+"; "+remedy)
		return false
	}
	locateKeys(r.places, path, text)
	r.checkPaths("", document)
	r.assign("", reflect.ValueOf(c).Elem(), document)
	return true
}

var quotedBackslash = regexp.MustCompile(`=\s*"[^"]*\\`)

const backslashRemedy = `within "double quotes" a backslash starts an escape, so put a Windows path in single quotes, as in 'C:\traps\data'`

// checkPaths finds Windows paths that TOML could read, but not as they were
// meant: "C:\traps\new" holds a tab and a line break.
func (r *report) checkPaths(prefix string, table map[string]any) {
	for name, value := range table {
		key := joinKey(prefix, name)
		switch value := value.(type) {
		case map[string]any:
			r.checkPaths(key, value)
		case string:
			isPath := key == "data" || strings.HasSuffix(key, "_file")
			if isPath && strings.ContainsFunc(value, unicode.IsControl) {
				r.add(key, "the path holds a control character; %s", backslashRemedy)
			}
		}
	}
}

// locateKeys records the line of each dotted key. The n-th [[table]] is table.n,
// counted from 1.
func locateKeys(places map[string]place, path string, text []byte) {
	var (
		parser unstable.Parser
		// table is the key of the latest [header].
		table string
		// entries counts the [[headers]] of each key.
		entries = map[string]int{}
	)
	parser.Reset(text)
	for parser.NextExpression() {
		node := parser.Expression()
		key := ""
		at := place{source: path}
		if node.Kind == unstable.KeyValue {
			key = table
		}
		for parts := node.Key(); parts.Next(); {
			key = joinKey(key, string(parts.Node().Data))
			at.line = parser.Shape(parts.Node().Raw).Start.Line
			if places[key].source == "" {
				places[key] = at
			}
		}
		if node.Kind == unstable.ArrayTable {
			entries[key]++
			key = joinKey(key, strconv.Itoa(entries[key]))
			places[key] = at
		}
		if node.Kind != unstable.KeyValue {
			table = key
		}
	}
}

func joinKey(prefix, key string) string {
	if prefix == "" {
		return key
	}
	return prefix + "." + key
}
