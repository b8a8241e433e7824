package sheet

import (
	"archive/zip"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/forecastd/forecastd/config"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestWorkbookFromAnotherWriter(t *testing.T) {
	for _, from1904 := range []bool{false, true} {
		f := excelize.NewFile()
		must(t, f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}), f.SetCellValue("Sheet1", "A1", "Read me"))
		for _, name := range []string{"2015", "Other"} {
			_, err := f.NewSheet(name)
			must(t, err,
				f.SetSheetRow(name, "B3", &[]any{"Date", "Site", "Trap", "Species", "Count"}),
				f.SetSheetRow(name, "B4", &[]any{time.Date(2015, 5, 4, 0, 0, 0, 0, time.UTC), name + " & co", 1.5, "a", 1.234}),
				f.SetSheetRow(name, "B5", &[]any{nil, nil, 7, "a", "#N/A"}),
				f.MergeCell(name, "B4", "B5"), f.MergeCell(name, "C4", "C5"),
				f.SetCellValue(name, "B7", "Total"), f.SetCellFormula(name, "F7", "SUM(F4:F5)"))
		}
		book, err := f.WriteToBuffer()
		must(t, err)
		const want = "2015-05-04,2015 & co,1.5,a,1.234,1\n2015-05-04,2015 & co,7,a,,1\n"
		other := strings.ReplaceAll(want, "2015 ", "Other ")
		expect(t, book.String(), config.Sheet{Decimal: "comma"}, want, `read only worksheet "2015"`)
		expect(t, book.String(), config.Sheet{Worksheet: "other"}, other)
		expect(t, book.String(), config.Sheet{Worksheet: "3"}, other)
		refuse(t, book.String(), config.Sheet{Worksheet: "2016"}, `the worksheets are "Sheet1", "2015", "Other"`)
	}
}

// zipped returns a workbook of one worksheet, in which style 1 is a date.
func zipped(worksheet, shared string, more ...func(*zip.Writer)) string {
	var out strings.Builder
	archive := zip.NewWriter(&out)
	for name, content := range map[string]string{
		"xl/workbook.xml":            `<workbook><sheets><sheet name="S" r:id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Type="x/worksheet" Target="/xl/s.xml"/></Relationships>`,
		"xl/styles.xml":              `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
		"xl/sharedStrings.xml":       "<sst>" + shared + "</sst>",
		"xl/s.xml":                   worksheet,
	} {
		part, _ := archive.Create(name)
		_, _ = io.WriteString(part, content)
	}
	for _, add := range more {
		add(archive)
	}
	_ = archive.Close()
	return out.String()
}

const (
	sharedHeaders = `<si><r><t>Da</t></r><r><t>te</t></r><rPh><t>no</t></rPh></si><si><t>Species</t></si><si><t>Count</t></si><si/>`
	headerRow     = `<worksheet><sheetData><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="s"><v>2</v></c></row>`
	rowStart      = `<row r="9"><c s="1"><v>42143</v></c><c t="str"><v>a</v></c>`
	sheetEnd      = `</row></sheetData></worksheet>`
	oddWorksheet  = `<?xml version="1.0"?><!-- <row> -->` + headerRow + `
		<x:row r = '5' note="a>b"><x:c r="A5" t="d"><x:v>2015-05-19T00:00:00</x:v></x:c>
		<c t="inlineStr"><is><t><![CDATA[a<b]]>_x0020_&#233;</t></is></c><c r="C5"><f>1+1</f><v>2</v></c></x:row>
		<row r="1048576"><c r="XFD1048576" s="1"/>` + sheetEnd
)

func TestWorksheetXML(t *testing.T) {
	expect(t, zipped(oddWorksheet, sharedHeaders), config.Sheet{}, "2015-05-19,farm,,a<b é,2,1\n")
	for told, cell := range map[string]string{
		`:9: column "Count": "=(a formula with no saved result)"`: `<c><f>1+1</f><v/></c>`,
		`"1900-01-05" is not a number`:                            `<c s="1"><v>5</v></c>`,
		`"true" is not a number`:                                  `<c t="b"><v>1</v></c>`,
		"text that is not there":                                  `<c t="s"><v>4</v></c>`,
		"16,384 columns":                                          `<c r="ZZZZZZZZZZZZZZZZ9"><v>4</v></c>`,
		"16,777,216 rows":                                         `</row><row r="99999999999">`,
		"limit of 1 MiB":                                          `<c><v>` + strings.Repeat("1", 4<<20) + `</v></c>`,
		"--decimal":                                               `<c><v>3</v></c></row>` + rowStart + `<c t="str"><v>1.500</v></c>`,
	} {
		refuse(t, zipped(headerRow+rowStart+cell+sheetEnd, sharedHeaders), config.Sheet{}, told)
	}
	refuse(t, zipped(headerRow+rowStart+`<c><v>1</v></c></row>`, sharedHeaders), config.Sheet{}, "damaged")
	refuse(t, zipped(oddWorksheet, sharedHeaders)[:400], config.Sheet{}, "damaged")
}

func TestZipBomb(t *testing.T) {
	declare := func(name string, size uint64, content string) func(*zip.Writer) {
		return func(archive *zip.Writer) {
			part, _ := archive.CreateRaw(&zip.FileHeader{Name: name, UncompressedSize64: size, CompressedSize64: uint64(len(content))})
			_, _ = io.WriteString(part, content)
		}
	}
	refuse(t, zipped(oddWorksheet, sharedHeaders, declare("a", 600<<20, ""), declare("b", 600<<20, "")), config.Sheet{}, "unzipped", "1 GiB")
	// A part that understates its size is not read past it.
	refuse(t, zipped("", sharedHeaders, declare("xl/s.xml", 10, oddWorksheet)), config.Sheet{}, "damaged")
}
