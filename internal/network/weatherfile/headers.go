package weatherfile

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/forecastd/forecastd/ingest/sheet"
)

// The usual headers of each column, the most wanted first: in lower case, with
// neither units nor punctuation.
var (
	minHeaders = strings.Fields(`tmin mintemp mintemperature minimumtemperature minimumtemp tempmin temperaturemin
		minairtemp minairtemperature minimumairtemperature airtempmin airtemperaturemin dailyminimumdrybulbtemperature
		t2mmin temperature2mmin tn mint templow lowtemp lowtemperature low min minimum`)
	maxHeaders = strings.Fields(`tmax maxtemp maxtemperature maximumtemperature maximumtemp tempmax temperaturemax
		maxairtemp maxairtemperature maximumairtemperature airtempmax airtemperaturemax dailymaximumdrybulbtemperature
		t2mmax temperature2mmax tx maxt temphigh hightemp hitemp hightemperature high max maximum`)
	rainHeaders = strings.Fields(`totalprecip totalprecipitation precipitationsum precipitation precip prcp prectotcorr
		prectot dailyprecipitation ppt pcpn rain rainfall totalrain rainsum rr`)
	stationHeaders = strings.Fields(`station stationname stationid site sitename location`)
)

// columns holds the places of a file's columns, or -1 for those that it lacks.
type columns struct {
	min, max, rain, station int
	// checks holds the places of NOAA's flags for min, max and rain.
	checks [3]int
}

func findColumns(header []string) columns {
	bare := make([]string, len(header))
	for i, cell := range header {
		bare[i], _ = splitUnit(cell)
	}
	find := func(usual ...string) int {
		for _, name := range usual {
			if place := slices.Index(bare, name); place >= 0 {
				return place
			}
		}
		return -1
	}
	return columns{
		min: find(minHeaders...), max: find(maxHeaders...), rain: find(rainHeaders...), station: find(stationHeaders...),
		checks: [3]int{find("tminattributes"), find("tmaxattributes"), find("prcpattributes")},
	}
}

// chosen lists the columns to read: the numbers are min, max and perhaps rain.
func (c columns) chosen() sheet.SeriesColumns {
	if c.min < 0 || c.max < 0 {
		return sheet.SeriesColumns{}
	}
	present := func(places ...int) []int {
		return slices.DeleteFunc(places, func(place int) bool { return place < 0 })
	}
	const traceOfRain = "T"
	return sheet.SeriesColumns{
		Numbers: present(c.min, c.max, c.rain),
		Texts:   present(c.station, c.checks[0], c.checks[1], c.checks[2]),
		Zeros:   map[int]string{c.rain: traceOfRain},
	}
}

var (
	// unitAtEnd matches the unit in "Max Temp (°C)", "tmax_f" and "Rain, mm".
	unitAtEnd = regexp.MustCompile(`\s*[(\[]([^()\[\]]*)[)\]]$|[\s_,.°-]+((?:deg(?:rees?)?[\s_.]*)?(?:c|f|celsius|fahrenheit)|mm|in|inch|inches)\.?$`)
	notInWord = regexp.MustCompile(`[^a-z0-9]+`)
)

// splitUnit returns a header as the lists above have it, and the text of its unit.
func splitUnit(header string) (bare, unit string) {
	header = strings.ToLower(strings.TrimSpace(norm.NFKC.String(strings.ReplaceAll(header, "º", "°"))))
	if found := unitAtEnd.FindStringSubmatch(header); found != nil {
		header = strings.TrimSuffix(header, found[0])
		unit = found[1] + found[2]
	}
	return notInWord.ReplaceAllString(header, ""), unit
}

// stationInPreamble returns the name from a row such as "Station Name","OTTAWA CDA".
func stationInPreamble(preamble [][]string) string {
	for _, row := range preamble {
		if len(row) < 2 {
			continue
		}
		if label, _ := splitUnit(row[0]); label == "stationname" || label == "station" {
			return row[1]
		}
	}
	return ""
}
