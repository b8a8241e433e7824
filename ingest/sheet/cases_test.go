package sheet

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/forecastd/forecastd/config"
)

func caseFile(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", "cases", name))
	must(t, err)
	return string(data)
}

// expectRows is [expect] for rows in any order. The clean form's header may be left out.
func expectRows(t *testing.T, text string, settings config.Sheet, want string, told ...string) {
	t.Helper()
	s, err := read(text, settings)
	if err != nil {
		t.Fatalf("%v\n%s\nnotices: %q", err, strings.Join(s.Bad, "\n"), s.Notices)
	}
	rows := func(clean string) []string {
		return slices.Sorted(slices.Values(strings.Split(strings.TrimSpace(strings.TrimPrefix(clean, header)), "\n")))
	}
	if diff := cmp.Diff(rows(want), rows(written(s.Sites))); diff != "" {
		t.Errorf("-want +got:\n%s\nnotices: %q", diff, s.Notices)
	}
	mentions(t, slices.Concat(s.Notices, s.Bad, []string{s.Summary}), told)
}

// Each case is a few invented rows with the fault of a published file.
func TestCases(t *testing.T) {
	const moth = ",Elm,,Cydia pomonella,"
	const may = "2025-05-05" + moth + "5,1\n2025-05-12" + moth + "6,1\n2025-05-19" + moth + "7,1\n2025-05-26" + moth + "5,1\n"
	zeros := func(days ...string) string { return strings.Join(days, moth+"0,1\n") + moth + "0,1\n" }
	june := zeros("2025-06-02", "2025-06-09", "2025-06-16", "2025-06-23")
	for _, c := range []struct {
		file     string
		settings config.Sheet
		// want is the result, if no file holds it.
		want, told string
		// refusal is what the error mentions without the settings.
		refusal string
	}{
		{file: "id-as-species.csv", told: `trap from "Tree number", count from "CM total"`},
		{file: "running-total.csv", settings: config.Sheet{Cumulative: true}, refusal: "--cumulative", told: "total 38,"},
		{file: "form-start-end.csv", told: `time from "today"`},
		{file: "blank-effort.csv", told: "usual effort to 1 row (line 5)"},
		{file: "doy-across.xlsx", settings: config.Sheet{Species: "Moth"}, told: "day-of-year from the headers"},
		{file: "same-county.csv", told: `"Marsh" is in more than one "state"`},
		{file: "summary-row.csv", settings: config.Sheet{Species: "Moth"}, told: "2 rows (lines 4, 5) of totals"},
		{file: "swapped-dates.xlsx", settings: config.Sheet{Dates: "dmy"}, told: "swapped them back"},
		{file: "swapped-dates.xlsx", told: "swapped them back"},
		{file: "empty-visits.csv", want: may + june + zeros("2025-06-30", "2025-07-07"), told: "6 zeros filled in"},
		{file: "na-visits.csv", want: may, told: `4 rows (lines 6, 7, 8, ...) with a date but no species and no count; if those visits caught nothing, use --empty "NA"`},
		{file: "na-visits.csv", settings: config.Sheet{Empty: []string{"NA"}}, want: may + june},
		{
			file: "hourly-camera.csv", told: "added up each day's readings",
			want: "2025-06-01" + moth + "12,1\n2025-06-02" + moth + "12,1\n2025-06-03" + moth + "12,1\n2025-06-04" + moth + "12,1\n",
		},
		{file: "vectorsurv-collections.csv", told: "lists only catches"},
		{file: "vectorsurv-abundance.csv"},
		{file: "replicate-drags.csv", settings: config.Sheet{Replicates: true}},
		{file: "row-per-insect.csv", settings: config.Sheet{RowPerInsect: true}, refusal: "--row-per-insect"},
		{file: "tab-per-year.xlsx", settings: config.Sheet{AllWorksheets: true}, told: `read worksheets "2024", "2025"`},
		{file: "date-interval.csv", told: "read intervals"},
		{file: "unset-trap.csv", told: "1 row (line 3) with an effort of zero as not counted"},
		{file: "workbook-at-root.xlsx", told: "read 3 counts, total 10, at 1 site, of 1 species, from 2025-05-05 to 2025-05-19"},
		{
			file: "year-typo.csv", settings: config.Sheet{SkipBad: true}, refusal: ":4: the time 2052-05-19 is 27 years from",
			want: "2025-05-05" + moth + "0,1\n2025-05-12" + moth + "4,1\n2025-05-26" + moth + "7,1\n2025-06-02" + moth + "5,1\n2025-06-09" + moth + "6,1\n",
		},
	} {
		t.Run(c.file, func(t *testing.T) {
			text := caseFile(t, c.file)
			if c.want == "" {
				c.want = caseFile(t, strings.TrimSuffix(c.file, filepath.Ext(c.file))+".want.csv")
			}
			expectRows(t, text, c.settings, c.want, c.told)
			if c.refusal != "" {
				refuse(t, text, config.Sheet{}, c.refusal)
			}
		})
	}
	refuse(t, caseFile(t, "formula-zero.xlsx"), config.Sheet{}, "open the file in a spreadsheet, recalculate it and save it")
}
