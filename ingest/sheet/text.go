package sheet

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var errEmpty = errors.New("the sheet is empty")

var otherFormats = []struct{ magic, reason string }{
	{"\xd0\xcf\x11\xe0", "this is an old Excel file (xls) or one with a password; save it as xlsx or CSV, with no password"},
	{"\x1f\x8b", "this is a gzip file; unpack it first, or pipe it in from zcat with - as the file"},
	{"%PDF-", "this is a PDF file; export the table as CSV or xlsx"},
}

// decodeText returns a file as UTF-8 with \n for line ends.
func (r *reader) decodeText(data string) (string, error) {
	for _, other := range otherFormats {
		if strings.HasPrefix(data, other.magic) {
			return "", errors.New(other.reason)
		}
	}
	data, err := r.convert(data)
	if err != nil {
		return "", err
	}
	// Old programs end a file with Ctrl-Z or pad it with zeros.
	text := strings.TrimRight(strings.TrimLeft(data, "\ufeff"), "\x00\x1a")
	if before, _, found := strings.Cut(text, "\x00"); found {
		return "", fmt.Errorf("line %d holds a zero byte, so this is not text; use CSV, TSV, xlsx or JSON Lines", strings.Count(before, "\n")+1)
	}
	if strings.Contains(text, "\r") {
		for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
			text = strings.ReplaceAll(text, end, "\n")
		}
	}
	if !utf8.ValidString(text) {
		text = r.fromWindows1252(text)
	}
	if strings.TrimSpace(text) == "" {
		return "", errEmpty
	}
	return text, nil
}

// convert decodes a file by its own marks, or else by --encoding. That is not
// applied to valid UTF-8, so that one config serves tidy's output as well.
func (r *reader) convert(data string) (string, error) {
	from := wideEncoding(data)
	if from == nil && r.cfg.Sheet.Encoding != "" && !utf8.ValidString(data) {
		var err error
		from, err = htmlindex.Get(r.cfg.Sheet.Encoding)
		if err != nil {
			return "", fmt.Errorf("encoding %s: %w", quote(r.cfg.Sheet.Encoding), err)
		}
	}
	if from == nil {
		return data, nil
	}
	return from.NewDecoder().String(data)
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, or by the
// zero bytes beside their first letters.
func wideEncoding(data string) encoding.Encoding {
	switch {
	case len(data) < 4:
		return nil
	case data[:4] == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case data[:4] == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case data[:2] == "\xff\xfe", data[0] != 0 && data[1] == 0 && data[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case data[:2] == "\xfe\xff", data[0] == 0 && data[1] != 0 && data[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// fromWindows1252 converts line by line, as files pasted together mix encodings.
func (r *reader) fromWindows1252(text string) string {
	var (
		out     strings.Builder
		lines   lineSet
		number  int
		example string
	)
	out.Grow(len(text) + len(text)/16)
	for line := range strings.Lines(text) {
		number++
		if utf8.ValidString(line) {
			out.WriteString(line)
			continue
		}
		from := out.Len()
		appendWindows1252(&out, line)
		lines.add(number)
		if example == "" {
			example = firstForeignCell(out.String()[from:])
		}
	}
	r.noteLines(lines, "read %s as Windows-1252, not being UTF-8; if %s is misspelt, name the code page with --encoding", quote(example))
	return out.String()
}

// appendWindows1252 converts a line, or only its stray bytes if it is mostly UTF-8.
func appendWindows1252(out *strings.Builder, line string) {
	balance := 0 // Characters that are valid UTF-8 beyond ASCII, less stray bytes.
	for _, c := range line {
		if c == utf8.RuneError {
			balance--
		} else if c >= utf8.RuneSelf {
			balance++
		}
	}
	for line != "" {
		c, size := utf8.DecodeRuneInString(line)
		if size == 1 || balance < 0 {
			c = charmap.Windows1252.DecodeByte(line[0])
			size = 1
		}
		out.WriteRune(c)
		line = line[size:]
	}
}

// firstForeignCell returns a line's first cell that is not ASCII, for a notice to show.
func firstForeignCell(line string) string {
	for cell := range strings.FieldsFuncSeq(line, func(c rune) bool { return strings.ContainsRune(",;\t\n\"", c) }) {
		if !isASCII(cell) {
			return cell
		}
	}
	return line
}

func isASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}
