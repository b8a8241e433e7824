package sheet

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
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
	// uncalculated is set if the workbook asks to be calculated when it is opened.
	uncalculated bool
}

// tab is a worksheet's entry in its workbook.
type tab struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
	part  string
}

func damaged(err error) error { return fmt.Errorf("the xlsx file is damaged: %w", err) }

func openWorkbook(data string) (*workbook, error) {
	archive, err := zip.NewReader(strings.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, damaged(err)
	}
	b := &workbook{parts: map[string]*zip.File{}}
	// The declared sizes can be trusted: archive/zip fails a part that outgrows its own.
	var size uint64
	for _, file := range archive.File {
		size += min(file.UncompressedSize64, maxBytes+1)
		if size > maxBytes {
			return nil, fmt.Errorf("unzipped, %w", errTooLarge)
		}
		b.parts[partName(file.Name)] = file
	}
	index := b.findIndex()
	if b.parts[index] == nil || !strings.HasSuffix(index, ".xml") {
		return nil, errors.New("this is a zip archive but not an xlsx file; unpack it, or save an ods, xlsb or Numbers file as xlsx or CSV")
	}
	return b, b.readIndex(index)
}

// link is one of a part's relationships: ECMA-376 part 2, 9.3.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// linksOf returns the links of a part, or with no name those of the package, each
// with the name of its part for a target.
func (b *workbook) linksOf(name string) ([]link, error) {
	var file struct {
		Links []link `xml:"Relationship"`
	}
	folder, base := path.Split(name)
	err := decodePart(b, folder+"_rels/"+base+".rels", &file)
	for i, l := range file.Links {
		if !path.IsAbs(l.Target) {
			l.Target = path.Join(folder, l.Target)
		}
		file.Links[i].Target = partName(l.Target)
	}
	return file.Links, err
}

// findIndex returns the name of the part that lists the worksheets.
func (b *workbook) findIndex() string {
	links, _ := b.linksOf("") // Without them, the part may still be in its usual place.
	for _, l := range links {
		if path.Base(l.Type) == "officeDocument" && b.parts[l.Target] != nil {
			return l.Target
		}
	}
	return "xl/workbook.xml"
}

// partName evens out the slashes and capitals with which writers spell a part's path.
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

// readIndex finds the worksheets, and reads the styles and texts that they share.
func (b *workbook) readIndex(name string) error {
	var index struct {
		Properties struct {
			From1904 string `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad string `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Tabs []tab `xml:"sheets>sheet"`
	}
	links, err := b.linksOf(name)
	if err := cmp.Or(decodePart(b, name, &index), err); err != nil {
		return err
	}
	b.from1904 = index.Properties.From1904 == "1" || index.Properties.From1904 == "true"
	b.uncalculated = index.Calculation.OnLoad == "1" || index.Calculation.OnLoad == "true"
	worksheets := map[string]string{} // parts by the id of their link
	others := map[string]string{}     // parts by kind
	for _, link := range links {
		if kind := path.Base(link.Type); kind == "worksheet" {
			worksheets[link.ID] = link.Target
		} else {
			others[kind] = link.Target
		}
	}
	// No part is read twice, or the limit on the unzipped size would bound nothing.
	taken := map[string]bool{"": true}
	for _, t := range index.Tabs {
		t.part = worksheets[t.ID]
		if !taken[t.part] {
			b.tabs = append(b.tabs, t)
			taken[t.part] = true
		}
	}
	if len(b.tabs) == 0 {
		return errors.New("the workbook has no worksheet")
	}
	if err := b.readStyles(cmp.Or(others["styles"], path.Join(path.Dir(name), "styles.xml"))); err != nil {
		return err
	}
	return b.readShared(cmp.Or(others["sharedStrings"], path.Join(path.Dir(name), "sharedstrings.xml")))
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
	t := &tokenizer{in: part}
	for !t.closes("sst") {
		if !t.next() {
			return t.failure()
		}
		if !t.opens("si") {
			continue
		}
		text, _, err = t.content(text[:0], "si")
		if err != nil {
			return err
		}
		b.shared = append(b.shared, unescape(text))
		if len(b.shared) > 10_000_000 {
			return errors.New("the workbook is past the limit of 10 million different texts")
		}
	}
	return t.finish()
}
