package sheet

import (
	"bufio"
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
	in *bufio.Scanner
	// Of the current tag: the text before it, its name without a prefix, and
	// its attributes. They hold until the next call of next.
	text, name, attributes []byte
	closing, empty         bool
}

const maxTagBytes = 1 << 20

func newTags(in io.Reader) *tags {
	t := &tags{in: bufio.NewScanner(in)}
	t.in.Buffer(make([]byte, 1<<16), maxTagBytes)
	t.in.Split(t.split)
	return t
}

// split is the scanner's [bufio.SplitFunc]. A token is text and the tag after it.
func (t *tags) split(data []byte, _ bool) (int, []byte, error) {
	open := 0
	for open < len(data) && data[open] != '<' {
		open++
	}
	tag := data[open:]
	end := tagEnd(tag)
	if end < 0 {
		return 0, nil, nil
	}
	t.text = data[:open]
	t.describe(tag[1:end])
	return open + end + 1, tag, nil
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

func (t *tags) next() bool { return t.in.Scan() }

// failure explains why next returned false before the XML was complete.
func (t *tags) failure() error {
	switch err := t.in.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return errors.New("a cell is past the limit of 1 MiB")
	case err != nil:
		return damaged(err)
	default:
		return damaged(io.ErrUnexpectedEOF)
	}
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
				return nil, false, errors.New("a cell is past the limit of 1 MiB")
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
