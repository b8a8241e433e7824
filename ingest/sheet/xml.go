package sheet

import (
	"bytes"
	"errors"
	"html"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// tokenizer walks the tags of a worksheet or of its shared strings, which run to
// hundreds of megabytes. It allocates nothing for a tag. With RawToken of
// encoding/xml in its place, `forecastd tidy` of an xlsx file of 200,000 rows takes
// three times the CPU time. The small parts of a workbook do use encoding/xml.
//
// It does not check that the XML is well formed. The archive's checksum is what
// shows damage.
type tokenizer struct {
	in io.Reader
	// err is why in has no more to give, io.EOF included.
	err error
	// rest is the part of buffer that has not been walked.
	rest, buffer []byte

	// Of the current tag: the text before it, its name without a prefix, and
	// its attributes. They hold until the next call of next.
	text, name, attributes []byte
	// closing is set for </a>, and selfClosing for <a/>.
	closing, selfClosing bool
}

const (
	maxTagBytes = 1 << 20
	// pieceBytes is how much is unzipped at a time.
	pieceBytes = 1 << 16

	// A CDATA section passes for a tag with this name, whose attributes are its text.
	cdataName = "![CDATA["
)

var errLongCell = errors.New("a cell is past the limit of 1 MiB")

// fill adds a piece to rest, and reports whether it could try to.
func (t *tokenizer) fill() bool {
	if len(t.rest) > maxTagBytes {
		t.err = errLongCell
	}
	if t.err != nil {
		return false
	}
	refilled := bytes.NewBuffer(t.buffer[:0])
	refilled.Write(t.rest)
	_, t.err = io.CopyN(refilled, t.in, pieceBytes)
	t.buffer = refilled.Bytes()
	t.rest = t.buffer
	return true
}

// next moves to the next tag, and reports whether there is one.
func (t *tokenizer) next() bool {
	for {
		open := indexOrEnd(t.rest, '<')
		tag := t.rest[open:]
		if end := tagEnd(tag); end >= 0 {
			t.text = t.rest[:open]
			t.rest = tag[end+1:]
			t.split(tag[1:end])
			return true
		}
		if !t.fill() {
			return false
		}
	}
}

// indexOrEnd returns the place of the first c, or else the length of data.
func indexOrEnd(data []byte, c byte) int {
	if at := bytes.IndexByte(data, c); at >= 0 {
		return at
	}
	return len(data)
}

// tagEnd returns the place of the > that ends the tag, or -1.
func tagEnd(tag []byte) int {
	if len(tag) > 2 && tag[1] == '!' && (tag[2] == '-' || tag[2] == '[') {
		// A comment or a CDATA section may hold any number of >.
		last := "-->"
		if tag[2] == '[' {
			last = "]]>"
		}
		if at := bytes.Index(tag, []byte(last)); at >= 0 {
			return at + 2
		}
		return -1
	}
	var quote byte // The one that is open, if any.
	for i, c := range tag {
		switch {
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '>':
			return i
		case c == '"' || c == '\'':
			quote = c
		}
	}
	return -1
}

// split takes apart what stands between a tag's < and >.
func (t *tokenizer) split(body []byte) {
	t.closing = len(body) > 0 && body[0] == '/'
	if t.closing {
		body = body[1:]
	}
	t.selfClosing = len(body) > 0 && body[len(body)-1] == '/'
	if t.selfClosing {
		body = body[:len(body)-1]
	}
	if len(body) > len(cdataName) && body[0] == '!' && body[1] == '[' {
		t.name = body[:len(cdataName)]
		t.attributes = body[len(cdataName):]
		return
	}
	var from, to int
	for ; to < len(body) && !isSpace(body[to]); to++ {
		if body[to] == ':' {
			from = to + 1 // The prefix of a namespace is dropped.
		}
	}
	t.name = body[from:to]
	t.attributes = body[to:]
}

func isSpace(c byte) bool { return c <= ' ' }

// failure explains why next returned false before the XML was complete.
func (t *tokenizer) failure() error {
	switch {
	case errors.Is(t.err, errLongCell):
		return t.err
	case errors.Is(t.err, io.EOF):
		return damaged(io.ErrUnexpectedEOF)
	default:
		return damaged(t.err)
	}
}

// finish reads to the very end, where archive/zip compares the checksum.
func (t *tokenizer) finish() error {
	t.rest = nil
	for t.fill() {
		t.rest = nil
	}
	if errors.Is(t.err, io.EOF) {
		return nil
	}
	return t.failure()
}

func (t *tokenizer) opens(name string) bool { return !t.closing && string(t.name) == name }
func (t *tokenizer) closes(name string) bool {
	return (t.closing || t.selfClosing) && string(t.name) == name
}

// attribute takes the next of the tag's attributes. After the last, name is nil.
func (t *tokenizer) attribute() (name, value []byte) {
	rest := t.attributes
	open := 0
	for open < len(rest) && rest[open] != '"' && rest[open] != '\'' {
		open++
	}
	if open == len(rest) {
		return nil, nil
	}
	quoted := rest[open+1:]
	end := indexOrEnd(quoted, rest[open])
	if end == len(quoted) {
		return nil, nil
	}
	t.attributes = quoted[end+1:]
	name = rest[:open]
	for len(name) > 0 && isSpace(name[0]) {
		name = name[1:]
	}
	for len(name) > 0 && !isNameEnd(name[len(name)-1]) {
		name = name[:len(name)-1]
	}
	return name, quoted[:end]
}

// isNameEnd tells the letters of an attribute's name from the = and spaces after it.
func isNameEnd(c byte) bool { return c > '=' }

// find returns the value of one of the attributes not yet taken, or nil.
func (t *tokenizer) find(attribute string) []byte {
	for name, value := t.attribute(); name != nil; name, value = t.attribute() {
		if string(name) == attribute {
			return value
		}
	}
	return nil
}

// content appends the text of the <v> and <t> elements inside the element just
// opened, and reports whether there is a formula among them.
func (t *tokenizer) content(dst []byte, element string) (_ []byte, formula bool, err error) {
	var inText, phonetic bool
	from := len(dst)
	for !t.closes(element) {
		if !t.next() {
			return nil, false, t.failure()
		}
		if inText && !phonetic {
			dst = append(dst, t.text...)
			if len(dst)-from > maxTagBytes {
				return nil, false, errLongCell
			}
		}
		switch string(t.name) {
		case "v", "t":
			inText = !t.closing && !t.selfClosing
		case "f":
			formula = true
		case "rPh": // A guide to pronouncing the text, and no part of it.
			phonetic = !t.closing && !t.selfClosing
		case cdataName:
			// It is escaped because the caller unescapes the whole.
			dst = append(dst, html.EscapeString(strings.TrimSuffix(string(t.attributes), "]]"))...)
		}
	}
	return dst, formula, nil
}

// Office writes control characters as _x000D_.
var officeEscape = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// unescape returns a cell's text, trimmed, without XML's escapes or Office's.
func unescape(raw []byte) string {
	text := html.UnescapeString(string(raw))
	if strings.Contains(text, "_x") {
		text = officeEscape.ReplaceAllStringFunc(text, func(escape string) string {
			code, _ := strconv.ParseUint(escape[2:6], 16, 16) // The pattern allows only hexadecimal digits.
			return string(rune(code))
		})
	}
	return strings.TrimSpace(strings.ToValidUTF8(text, "\ufffd"))
}
