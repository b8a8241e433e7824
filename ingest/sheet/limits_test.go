package sheet

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/config"
)

func repeated(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func TestLimits(t *testing.T) {
	for _, c := range []struct {
		most int
		make func(n int) string
		told string
	}{
		{300, func(n int) string { return header + repeated(n, "2020-01-06,s,,a%d,1,\n") }, "300 species"},
		{1000, func(n int) string { return header + repeated(n, "2020-01-06,s,t%d,a,1,\n") }, "1000 traps"},
		{64, func(n int) string {
			return "time,species,count" + repeated(n, ",c%d") + "\n2020-01-06,a,1" + repeated(n, ",%d")
		}, "64 covariates"},
	} {
		if _, err := read(c.make(c.most), config.Sheet{}); err != nil {
			t.Errorf("at the limit of %s: %v", c.told, err)
		}
		refuse(t, c.make(c.most+1), config.Sheet{SkipBad: true}, c.told)
	}
	refuse(t, "Date,Count"+strings.Repeat(",", maxColumns)+"\n2020-01-06,1\n", config.Sheet{}, "16,384 columns")
	refuse(t, "Date"+repeated(1000, ",Trap %d")+"\n"+strings.Repeat("2020-01-06,1\n", 11_000), config.Sheet{}, "10 million empty cells")

	cfg := config.Default()
	cfg.MaxSites = 2
	if _, err := Read(strings.NewReader(header+repeated(3, "2020-01-06,s%d,,a,1,\n")), cfg, Options{}); err == nil || !strings.Contains(err.Error(), "max_sites") {
		t.Errorf("three sites: %v", err)
	}
}

// The last line of each sheet would be the error, if reading got that far.
func TestLimitsStopTheReading(t *testing.T) {
	cfg := config.Default()
	cfg.MaxSites = 2000
	for _, c := range []struct{ head, row, told string }{
		{header, "2020-01-06,s,,a%d,1,\n", `site "s": line 302: past the limit of 300 species`},
		{"Date,Trap,Count\n", "2020-01-06,t%d,1\n", `site "farm": line 1002: past the limit of 1000 traps`},
		{header, "2020-01-06,s%d,,a,1,\n", "2000 sites"},
		{"", `{"site":"s","time":"2020-01-06","counts":{"a%d":1}}` + "\n", `site "s": line 301: past the limit of 300 species`},
		{"", `{"trap":"t%d","time":"2020-01-06","counts":{}}` + "\n", `site "farm": line 1001: past the limit of 1000 traps`},
		{"", `{"site":"s%d","time":"2020-01-06","counts":{}}` + "\n", "2000 sites"},
	} {
		_, err := Read(strings.NewReader(c.head+repeated(5000, c.row)+"soon,s,,a,-1,\n"), cfg, Options{File: "farm"})
		mentions(t, []string{fmt.Sprint(err)}, []string{c.told})
	}
	refuse(t, "Date"+repeated(301, ",s%d")+"\nsoon"+repeated(301, ",%d"), config.Sheet{Wide: "species"}, "301 columns")
}

func TestLimitsCountWhatIsKept(t *testing.T) {
	spellings := repeated(300, "2020-01-06,s,,a%[1]d,1,\n2020-01-13,S,,A%[1]d,1,\n2020-01-06,other,,b%[1]d,1,\n")
	for _, c := range []struct {
		text     string
		settings config.Sheet
	}{
		{text: "Date,Site,Trap,Species,Count,Days\n" + spellings + "2020-01-06,s,,Total,300,\n2020-01-20,s,,None,0,\n2020-01-27,s,,NA,0,\n"},
		{header + repeated(999, "2020-01-06,s,,a%d,1,\n"), config.Sheet{Species: "a7"}},
		{header + repeated(999, "2020-01-06,s,,a%d,1,\n") + "2020-01-06,n,,a,1,\n", config.Sheet{Site: "n"}},
	} {
		if _, err := read(c.text, c.settings); err != nil {
			t.Error(err)
		}
	}
}

func TestFilePastTheLimitIsNotRead(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "sparse.csv"))
	must(t, err)
	defer file.Close()
	must(t, file.Truncate(maxBytes+1))
	_, err = Read(file, config.Default(), Options{})
	if at, _ := file.Seek(0, io.SeekCurrent); err == nil || !strings.Contains(err.Error(), "1 GiB") || at != 0 {
		t.Errorf("read %d bytes, error %v", at, err)
	}
}

// BenchmarkRead reads counts of 100 sites with 10 traps each, in no useful order.
func BenchmarkRead(b *testing.B) {
	formats := []struct{ name, head, row, tail string }{
		{name: "csv", head: "Date,Site,Trap,Species,Count\n", row: "%[1]s,site %[3]d,T%[4]d,Aedes vexans,%[5]d\n"},
		{name: "jsonl", row: `{"time":"%[1]s","site":"site %[3]d","trap":"T%[4]d","counts":{"Aedes vexans":%[5]d}}` + "\n"},
		{
			"xlsx", strings.Replace(headerRow, "</row>", `<c t="str"><v>Site</v></c><c t="str"><v>Trap</v></c></row>`, 1),
			`<row r="%[6]d"><c r="A%[6]d" s="1"><v>%[2]d</v></c><c r="B%[6]d" t="s"><v>4</v></c><c r="C%[6]d"><v>%[5]d</v></c>` +
				`<c r="D%[6]d"><v>%[3]d</v></c><c r="E%[6]d"><v>%[4]d</v></c></row>`, "</sheetData></worksheet>",
		},
	}
	for _, format := range formats {
		for _, rows := range []int{100_000, 1_000_000} {
			b.Run(fmt.Sprintf("%s/%d", format.name, rows), func(b *testing.B) {
				var text strings.Builder
				text.WriteString(format.head)
				for line := range rows {
					i := int(int64(line) * 7919 % int64(rows))
					serial := 36528 + i/1000*7
					fmt.Fprintf(&text, format.row, fromSerial(float64(serial), false).Format(time.DateOnly), serial, i%100, i/100%10, i%211, line+2)
				}
				file := text.String() + format.tail
				if format.name == "xlsx" {
					file = zipped(file, sharedHeaders+"<si><t>Aedes vexans</t></si>")
				}
				for b.Loop() {
					if s, err := read(file, config.Sheet{}); err != nil || len(s.Sites[0].Records) != rows/100 {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
