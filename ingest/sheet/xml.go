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

// tags walks the XML of a worksheet or of its shared strings. Those run to
// hundreds of megabytes, which encoding/xml reads several times too slowly.
type tags struct {
	// rest is what has been read and not yet walked.
	rest, buffer []byte
	// Unzipping takes a third of the time, so the next piece is made ready
	// while this one is walked.
	in    io.Reader
	ahead chan piece
	err   error

	// Of the current tag: the text before it, its name without a prefix, and
	// its attributes. They hold until the next call of next.
	text, name, attributes []byte
	closing, empty         bool
}

type piece struct {
	data []byte
	err  error
}

const maxTagBytes = 1 << 20

var errLongCell = errors.New("a cell is past the limit of 1 MiB")

func newTags(in io.Reader) *tags {
	t := &tags{in: in, ahead: make(chan piece, 1)}
	go t.fetch(make([]byte, 1<<12))
	return t
}

// fetch never blocks, so a walk may be abandoned at any point.
func (t *tags) fetch(data []byte) {
	var (
		n   int
		err error
	)
	for n < len(data) && err == nil {
		var more int
		more, err = t.in.Read(data[n:])
		n += more
	}
	t.ahead <- piece{data[:n], err}
}

// fill adds a piece to rest, and reports whether there was one.
func (t *tags) fill() bool {
	if len(t.rest) > maxTagBytes {
		t.err = errLongCell
	}
	if t.err != nil {
		return false
	}
	p := <-t.ahead
	t.buffer = append(append(t.buffer[:0], t.rest...), p.data...)
	if t.rest, t.err = t.buffer, p.err; t.err == nil {
		if len(p.data) < maxTagBytes {
			p.data = make([]byte, 2*len(p.data))
		}
		go t.fetch(p.data)
	}
	return true
}

// next moves to the next tag, and reports whether there is one.
func (t *tags) next() bool {
	for {
		data, open := t.rest, 0
		for open < len(data) && data[open] != '<' {
			open++
		}
		if end := tagEnd(data[open:]); end >= 0 {
			t.text, t.rest = data[:open], data[open+end+1:]
			t.describe(data[open+1 : open+end])
			return true
		}
		if !t.fill() {
			return false
		}
	}
}

// plainValue takes the rest of a cell if it is <v>digits</v></c>, as nearly
// every cell is.
func (t *tags) plainValue() ([]byte, bool) {
	data := t.rest
	if t.empty || len(data) < 3 || string(data[:3]) != "<v>" {
		return nil, false
	}
	end := 3
	for end < len(data) && isDigit(data[end]) {
		end++
	}
	if len(data) < end+8 || string(data[end:end+8]) != "</v></c>" {
		return nil, false
	}
	t.rest = data[end+8:]
	return data[3:end], true
}

// tagEnd returns the place of the > that ends the tag, or -1.
func tagEnd(tag []byte) int {
	if len(tag) > 2 && tag[1] == '!' && (tag[2] == '-' || tag[2] == '[') {
		last := "-->"
		if tag[2] == '[' {
			last = "]]>"
		}
		if at := bytes.Index(tag, []byte(last)); at >= 0 {
			return at + 2
		}
		return -1
	}
	var quote byte
	for i, c := range tag {
		switch {
		case c > '>':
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

func (t *tags) describe(body []byte) {
	if t.closing = len(body) > 0 && body[0] == '/'; t.closing {
		body = body[1:]
	}
	if t.empty = len(body) > 0 && body[len(body)-1] == '/'; t.empty {
		body = body[:len(body)-1]
	}
	if len(body) > 8 && body[0] == '!' && body[1] == '[' {
		t.name, t.attributes = body[:8], body[8:]
		return
	}
	from, to := 0, 0
	for ; to < len(body) && body[to] > ' '; to++ {
		if body[to] == ':' {
			from = to + 1
		}
	}
	t.name, t.attributes = body[from:to], body[to:]
}

// failure explains why next returned false before the XML was complete.
func (t *tags) failure() error {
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
func (t *tags) finish() error {
	for t.rest = nil; t.fill(); {
		t.rest = nil
	}
	if errors.Is(t.err, io.EOF) {
		return nil
	}
	return t.failure()
}

func (t *tags) opens(name string) bool  { return !t.closing && string(t.name) == name }
func (t *tags) closes(name string) bool { return (t.closing || t.empty) && string(t.name) == name }

// attribute takes the next of the tag's attributes. After the last, name is nil.
func (t *tags) attribute() (name, value []byte) {
	rest := t.attributes
	open := 0
	for open < len(rest) && rest[open] != '"' && rest[open] != '\'' {
		open++
	}
	end := open + 1
	for end < len(rest) && rest[end] != rest[open] {
		end++
	}
	if end >= len(rest) {
		return nil, nil
	}
	t.attributes, name = rest[end+1:], rest[:open]
	for len(name) > 0 && name[0] <= ' ' {
		name = name[1:]
	}
	for len(name) > 0 && name[len(name)-1] <= '=' {
		name = name[:len(name)-1]
	}
	return name, rest[open+1 : end]
}

func (t *tags) find(attribute string) []byte {
	for name, value := t.attribute(); name != nil; name, value = t.attribute() {
		if string(name) == attribute {
			return value
		}
	}
	return nil
}

// content appends the text of the <v> and <t> elements inside the element just
// opened, and reports whether there is a formula among them.
func (t *tags) content(dst []byte, element string) (_ []byte, formula bool, err error) {
	var inText, phonetic bool
	for from := len(dst); !t.closes(element); {
		if !t.next() {
			return nil, false, t.failure()
		}
		if inText && !phonetic {
			if dst = append(dst, t.text...); len(dst)-from > maxTagBytes {
				return nil, false, errLongCell
			}
		}
		switch string(t.name) {
		case "v", "t":
			inText = !t.closing && !t.empty
		case "f":
			formula = true
		case "rPh":
			phonetic = !t.closing && !t.empty
		case "![CDATA[":
			dst = append(dst, html.EscapeString(strings.TrimSuffix(string(t.attributes), "]]"))...)
		}
	}
	return dst, formula, nil
}

// Office writes control characters as _x000D_.
var officeEscape = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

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
