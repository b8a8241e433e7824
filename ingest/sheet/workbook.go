package sheet

import (
	"archive/zip"
	"bufio"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/flate"
)

// workbook is an xlsx file: a zip archive of XML parts.
type workbook struct {
	parts map[string]*zip.File
	tabs  []tab
	// shared holds the text of cells that refer to it by number.
	shared []string
	// dated says which cell styles show a number as a date.
	dated    []bool
	from1904 bool
}

// tab is a worksheet's entry in its workbook.
type tab struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
	part  string
}

func damaged(err error) error { return fmt.Errorf("the xlsx file is damaged: %w", err) }

// readWorkbook reads the chosen worksheet, or else the first visible one whose
// header can be understood.
func (r *reader) readWorkbook(data string) (*logbook, error) {
	book, err := openWorkbook(data)
	if err != nil {
		return nil, err
	}
	tabs, err := book.choose(r.cfg.Sheet.Worksheet)
	if err != nil {
		return nil, err
	}
	var (
		failure error
		merit   = -1
	)
	for _, tab := range tabs {
		g, l, err := r.tryWorksheet(book, tab)
		if err == nil {
			if len(tabs) > 1 {
				r.notef("read only worksheet %s of %s; --worksheet chooses another", quote(tab.Name), tabNames(tabs))
			}
			return r.readTable(g, l)
		}
		if r.notices = nil; g.merit > merit {
			failure, merit = fmt.Errorf("worksheet %s: %w", quote(tab.Name), err), g.merit
		}
	}
	if len(tabs) > 1 {
		return nil, fmt.Errorf("%w\n--worksheet chooses among %s", failure, tabNames(tabs))
	}
	return nil, failure
}

func (r *reader) tryWorksheet(book *workbook, tab tab) (*grid, *layout, error) {
	part, err := book.open(tab.part)
	if err != nil {
		return &grid{}, nil, err
	}
	g, err := r.newGrid(&worksheet{book: book, tags: newTags(part), dates: map[string]string{}})
	if err != nil {
		return &grid{}, nil, err
	}
	g.from1904 = book.from1904
	l, err := r.newLayout(g)
	return g, l, err
}

func (b *workbook) choose(want string) ([]tab, error) {
	if want == "" {
		if visible := slices.DeleteFunc(slices.Clone(b.tabs), func(t tab) bool { return t.State != "" && t.State != "visible" }); len(visible) > 0 {
			return visible, nil
		}
		return b.tabs, nil
	}
	if at := slices.IndexFunc(b.tabs, func(t tab) bool { return nameKey(t.Name) == nameKey(want) }); at >= 0 {
		return b.tabs[at : at+1], nil
	}
	if n, err := strconv.Atoi(want); err == nil && n >= 1 && n <= len(b.tabs) {
		return b.tabs[n-1 : n], nil
	}
	return nil, fmt.Errorf("there is no worksheet %s; the worksheets are %s", quote(want), tabNames(b.tabs))
}

func tabNames(tabs []tab) string {
	names := make([]string, len(tabs))
	for i, t := range tabs {
		names[i] = quote(t.Name)
	}
	return list(names)
}

func openWorkbook(data string) (*workbook, error) {
	archive, err := zip.NewReader(strings.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, damaged(err)
	}
	// This inflates about twice as fast as the standard library.
	archive.RegisterDecompressor(zip.Deflate, func(in io.Reader) io.ReadCloser { return flate.NewReader(bufio.NewReaderSize(in, 1<<16)) })
	b := &workbook{parts: map[string]*zip.File{}}
	// The declared sizes can be trusted: archive/zip fails a part that outgrows its own.
	var size uint64
	for _, file := range archive.File {
		if size += min(file.UncompressedSize64, maxBytes+1); size > maxBytes {
			return nil, fmt.Errorf("unzipped, %w", errTooLarge)
		}
		b.parts[partName(file.Name)] = file
	}
	if b.parts["xl/workbook.xml"] == nil {
		return nil, errors.New("this is a zip archive but not an xlsx file; unpack it, or save an ods, xlsb or Numbers file as xlsx or CSV")
	}
	return b, b.readIndex()
}

func partName(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

// open returns a part's content. It needs no closing, the archive being in memory.
func (b *workbook) open(name string) (io.Reader, error) {
	file := b.parts[name]
	if file == nil {
		return nil, damaged(fmt.Errorf("it has no part %s", quote(name)))
	}
	part, err := file.Open()
	if err != nil {
		return nil, damaged(err)
	}
	return part, nil
}

// decodePart reads one of the parts that describe a workbook, which are small.
func decodePart[T any](b *workbook, name string, into *T) error {
	part, err := b.open(name)
	if err != nil {
		return err
	}
	if b.parts[name].UncompressedSize64 > 32<<20 {
		return fmt.Errorf("the workbook's part %s is past the limit of 32 MiB", quote(name))
	}
	if err := xml.NewDecoder(part).Decode(into); err != nil {
		return damaged(err)
	}
	return nil
}

func (b *workbook) readIndex() error {
	var index struct {
		Properties struct {
			From1904 string `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Tabs []tab `xml:"sheets>sheet"`
	}
	var links struct {
		Links []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := cmp.Or(decodePart(b, "xl/workbook.xml", &index), decodePart(b, "xl/_rels/workbook.xml.rels", &links)); err != nil {
		return err
	}
	b.from1904 = index.Properties.From1904 == "1" || index.Properties.From1904 == "true"
	worksheets, others := map[string]string{}, map[string]string{}
	for _, link := range links.Links {
		if !path.IsAbs(link.Target) {
			link.Target = path.Join("xl", link.Target)
		}
		if kind := path.Base(link.Type); kind == "worksheet" {
			worksheets[link.ID] = partName(link.Target)
		} else {
			others[kind] = partName(link.Target)
		}
	}
	// No part is read twice, or the limit on the unzipped size would bound nothing.
	taken := map[string]bool{"": true}
	for _, t := range index.Tabs {
		if t.part = worksheets[t.ID]; !taken[t.part] {
			b.tabs, taken[t.part] = append(b.tabs, t), true
		}
	}
	if len(b.tabs) == 0 {
		return errors.New("the workbook has no worksheet")
	}
	if err := b.readStyles(cmp.Or(others["styles"], "xl/styles.xml")); err != nil {
		return err
	}
	return b.readShared(cmp.Or(others["sharedStrings"], "xl/sharedstrings.xml"))
}

func (b *workbook) readShared(name string) error {
	if b.parts[name] == nil {
		return nil
	}
	part, err := b.open(name)
	if err != nil {
		return err
	}
	var text []byte
	t := newTags(part)
	for !t.closes("sst") {
		if !t.next() {
			return t.failure()
		}
		if !t.opens("si") {
			continue
		}
		if text, _, err = t.content(text[:0], "si"); err != nil {
			return err
		}
		if b.shared = append(b.shared, unescape(text)); len(b.shared) > 10_000_000 {
			return errors.New("the workbook is past the limit of 10 million different texts")
		}
	}
	return t.finish()
}

// literals matches what a number format shows as it stands: "text", \c, and
// [colours, locales and elapsed hours].
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[hH]+\].*|\[[^\]]*\]|(?i)general`)

func (b *workbook) readStyles(name string) error {
	if b.parts[name] == nil {
		return nil
	}
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []format `xml:"numFmts>numFmt"`
		Cells   []format `xml:"cellXfs>xf"`
	}
	if err := decodePart(b, name, &styles); err != nil {
		return err
	}
	custom := map[int]bool{}
	for _, f := range styles.Formats {
		custom[f.ID] = strings.ContainsAny(literals.ReplaceAllString(f.Code, ""), "ymdhYMDH")
	}
	for _, cell := range styles.Cells {
		dated, isCustom := custom[cell.ID]
		if id := cell.ID; !isCustom {
			// The built-in formats of dates and times: ECMA-376 part 1, 18.8.30.
			dated = id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 50 && id <= 58
		}
		b.dated = append(b.dated, dated)
	}
	return nil
}
