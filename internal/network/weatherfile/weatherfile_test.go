package weatherfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// outcome returns the days read, the notices, the bad rows and the error, as text.
func outcome(content string, cfg config.Config, opt Options) (days, told string) {
	opt.File = "dir/My hill.csv"
	file, err := Read([]byte(content), cfg, opt)
	for _, log := range file.Logs {
		days += fmt.Sprint(log.Station, slices.Collect(log.Replay().Days()))
	}
	return days, fmt.Sprint(file.Notices, file.Bad, err)
}

func TestFilesAsStationsExportThem(t *testing.T) {
	const both = "[{2026-06-01 10 25 2.5} {2026-06-02 -5 NaN 0}]"
	for name, c := range map[string]struct{ content, units, want, told string }{
		"clean": {
			"time,station,tmin,tmax,rain\n2026-06-02,a,-5,,0\n2026-06-01,A,10,25,2.5\n2026-06-01,b c,1,2,\n", "",
			"a" + both + "b-c[{2026-06-01 1 2 NaN}]", `read "tmin" and "tmax" as °C`,
		},
		"no station or rain": {"time,tmin,tmax\n2026-06-01,10,25\n", "", "My-hill[{2026-06-01 10 25 NaN}]", "after the file"},
		"Environment Canada": {
			"\"Station Name\",\"LAKE X\"\n\"Province\",\"ONTARIO\"\n\n\"Legend\"\n\"M\",\"Missing\"\n\n" +
				"Date/Time,Year,Month,Day,Max Temp (\xb0C),Max Temp Flag,Min Temp (\xb0C),Min Temp Flag,Total Rain (mm),Total Precip (mm)\n" +
				"2026-06-01,2026,06,01,25.0,,10.0,E,1.0,2.5\n2026-06-02,2026,06,02,,M,-5.0,,0,0\n2026-12-31,2026,12,31,,,,,,\n", "",
			"LAKE-X" + both, "Windows-1252",
		},
		"GHCN in tenths": {
			"STATION,NAME,DATE,PRCP,TMAX,TMAX_ATTRIBUTES,TMIN\nUS1,\"X, NY US\",2026-06-01,  25,  250,\",,7\",100\nUS1,\"X, NY US\",2026-06-02,0,-90,\",I,7\",-50\n", "tenths",
			"US1" + both, "1 value that failed NOAA's quality checks",
		},
		"GHCN in °F": {"STATION,DATE,PRCP,TMAX,TMIN\nUS1,20260601,0.1,77,50\nUS1,20260602,T,-9999,23\n", "f", "US1" + both, `"PRCP" as inches`},
		"NASA POWER": {
			"-BEGIN HEADER-\nDates (month/day/year): 06/01/2026 through 06/02/2026\nT2M_MAX     Temperature at 2 Meters Maximum (C) \n-END HEADER-\n" +
				"YEAR,MO,DY,T2M_MAX,T2M_MIN,PRECTOTCORR\n2026,6,1,25,10,2.5\n2026,6,2,-999.0,-5,0\n", "",
			"My-hill" + both, "",
		},
		"NASA POWER in °F": {
			"T2M_MAX  Maximum (F)\nT2M_MIN  Minimum (F)\nYEAR,DOY,T2M_MAX,T2M_MIN\n2026,152,41,23\n", "", "My-hill[{2026-06-01 -5 5 NaN}]", "",
		},
		"Open-Meteo": {
			"latitude,longitude\n52.5,13.4\n\ntime,temperature_2m_max (°C),temperature_2m_min (°C),precipitation_sum (mm)\n2026-06-01,25,10,2.5\n2026-06-02,NaN,-5,0\n", "",
			"My-hill" + both, "",
		},
		"capitals":     {"Time,Station,Tmin,Tmax\n2026-06-01,,10,25\n", "", "My-hill[{2026-06-01 10 25 NaN}]", "as °C"},
		"wide letters": {"Date,Min（℉）,Max ℉\n2026-06-01,50,77\n", "", "My-hill[{2026-06-01 10 25 NaN}]", ""},
		"by hand":      {"Date;Low °F;High °F;Rain (mm)\n13.06.2026;50,0;77;2,5\n", "", "My-hill[{2026-06-13 10 25 2.5}]", ""},
	} {
		days, told := outcome(c.content, config.Default(), Options{Units: c.units, Today: weather.NewDate(2026, 6, 3)})
		if days != c.want || !strings.Contains(told, c.told) {
			t.Errorf("%s: got %s and %s, want %s and %q", name, days, told, c.want, c.told)
		}
	}
}

func TestFilesThatAreRefused(t *testing.T) {
	const head = "time,tmin,tmax\n"
	for _, c := range []struct{ content, units, want string }{
		{"DATE,TMAX,TMIN\n2026-01-01,35,20\n", "", `"TMIN" does not say whether it is in °C or °F`},
		{head + "2026-01-01,20,35\n2026-01-02,30,52\n", "", "line 3: a maximum of 52 is too hot for °C"},
		{"date,Min (°C),Max (°C)\n2026-01-01,2,3\n", "F", "is in °C, but --weather-units says °F"},
		{"date,tmin (K),tmax (K)\n2026-01-01,280,290\n", "", "a unit that is not known"},
		{head + "2026-01-01,20,75\n", "C", "csv:2: tmax of 75 °C is impossible"},
		{head + "2026-01-01,20,10\n", "", "csv:2: tmin, 20 °C, is above tmax"},
		{head + "2026-01-01,cold,10\n", "", `csv:2: column "tmin": "cold" is not a number`},
		{head + "2026-01-01,T,10\n", "", `"T" is not a number`},
		{head + "2026-02-30,1,10\n", "", "not a day of the calendar"},
		{head + "2026-01-01 01:00,1,2\n2026-01-01 02:00,2,3\n", "", "not for each hour"},
		{head + "2026-06-20,1,2\n", "", "more than 16 days ahead"},
		{head + "01/02/2026,1,2\n", "", "--dates dmy"},
		{head, "", "no day has a value"},
		{"tmin,tmax\n1,2\n", "", "no column of dates"},
		{"time,temperature\n2026-01-01,3\n", "", "head those columns tmin and tmax"},
	} {
		days, told := outcome(c.content, config.Default(), Options{Units: c.units, Today: weather.NewDate(2026, 6, 3)})
		if days != "" || !strings.Contains(told, c.want) {
			t.Errorf("%q: got %s and %s, want %q", c.content, days, told, c.want)
		}
	}
}

func TestSettingsForCountsSettleOnlyWhatIsOpen(t *testing.T) {
	cfg := config.Default()
	cfg.Sheet = config.Sheet{Dates: "dmy", Missing: []string{"-1"}, Site: "north", SkipBad: true}
	for content, want := range map[string]string{
		"01/02/2026,-1,2\n":                 "x[{2026-02-01 -1 2 NaN}]",
		"01/02/2026,-1,2\n01/13/2026,9,2\n": "x[{2026-01-02 -1 2 NaN}]",
	} {
		if days, told := outcome("time,tmin,tmax\n"+content, cfg, Options{Station: "x"}); days != want {
			t.Errorf("%q: got %s and %s, want %s", content, days, told, want)
		}
	}
}

func TestWorkbook(t *testing.T) {
	book := excelize.NewFile()
	_, sheetErr := book.NewSheet("Weather")
	headerErr := book.SetSheetRow("Weather", "A2", &[]any{"Date", "Min temp (F)", "Max temp (F)"})
	rowErr := book.SetSheetRow("Weather", "A3", &[]any{weather.NewDate(2026, 6, 1).Time(), 50.9, 77})
	content, err := book.WriteToBuffer()
	if err := cmp.Or(sheetErr, headerErr, rowErr, err); err != nil {
		t.Fatal(err)
	}
	if days, told := outcome(content.String(), config.Default(), Options{}); days != "My-hill[{2026-06-01 10.5 25 NaN}]" {
		t.Errorf("got %s and %s", days, told)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("time,station,tmin,tmax,rain\n2026-06-01,a,9.5,24,T\n")
	f.Add("Station Name;x\nYEAR;DOY;Min (°F);Max (°F);TMAX_ATTRIBUTES\n2026;3;1,5;-999;,I,\n")
	f.Fuzz(func(t *testing.T, content string) {
		file, _ := Read([]byte(content), config.Default(), Options{File: "f"})
		for _, log := range file.Logs {
			for day := range log.Replay().Days() {
				if err := cmp.Or(day.Check(), weather.CheckID(log.Station)); err != nil {
					t.Errorf("%v was admitted: %v", day, err)
				}
			}
		}
	})
}
