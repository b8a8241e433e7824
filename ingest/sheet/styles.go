package sheet

import (
	"regexp"
	"strings"
)

// literals matches what a number format shows as it stands: "text", \c, and
// [colours, locales and elapsed hours].
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[hH]+\].*|\[[^\]]*\]|(?i)general`)

// readStyles finds the styles that show a number as a date. Nothing else in an
// xlsx file tells the two apart.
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
		if !isCustom {
			dated = isBuiltInDate(cell.ID)
		}
		b.dated = append(b.dated, dated)
	}
	return nil
}

// isBuiltInDate reports whether a built-in number format is one of a date or a
// time: ECMA-376 part 1, 18.8.30.
func isBuiltInDate(id int) bool {
	return id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 50 && id <= 58
}
