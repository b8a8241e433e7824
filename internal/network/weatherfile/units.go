package weatherfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// A unit converts a column's numbers to °C or mm.
type unit struct {
	name    string
	convert func(float64) float64
}

var (
	celsius     = &unit{"°C", func(x float64) float64 { return x }}
	fahrenheit  = &unit{"°F", weather.Celsius}
	tenthsOfC   = &unit{"tenths of °C", func(x float64) float64 { return x / 10 }}
	millimetres = &unit{"mm", func(x float64) float64 { return x }}
	inches      = &unit{"inches", func(x float64) float64 { return x * 25.4 }}
	tenthsOfMM  = &unit{"tenths of mm", func(x float64) float64 { return x / 10 }}
)

var (
	// The units by their text, once [plainUnit] has been over it.
	temperatureUnits = map[string]*unit{
		"c": celsius, "celsius": celsius, "f": fahrenheit, "fahrenheit": fahrenheit, "01c": tenthsOfC, "tenthsofc": tenthsOfC,
	}
	rainUnits = map[string]*unit{
		"mm": millimetres, "in": inches, "inch": inches, "inches": inches, "01mm": tenthsOfMM, "tenthsofmm": tenthsOfMM,
	}
	// askedUnits holds the choices of --weather-units.
	askedUnits = map[string]*unit{"c": celsius, "f": fahrenheit, "tenths": tenthsOfC}
	// rainBeside holds the unit of rain that goes with each of temperature.
	rainBeside = map[*unit]*unit{celsius: millimetres, fahrenheit: inches, tenthsOfC: tenthsOfMM}
)

const unitChoices = "--weather-units C (°C and mm), F (°F and inches) or tenths (of a °C and of a mm)"

var unitFillers = strings.NewReplacer("degrees", "", "degree", "", "deg", "", "/day", "")

func plainUnit(text string) string {
	return notInWord.ReplaceAllString(unitFillers.Replace(text), "")
}

// CheckUnits returns the reason why text is no value of [Options.Units], or nil.
func CheckUnits(text string) error {
	if text != "" && askedUnits[plainUnit(strings.ToLower(text))] == nil {
		return fmt.Errorf("%q is not a choice; use %s", text, unitChoices)
	}
	return nil
}

// units holds the units of a file's min, max and perhaps rain.
type units struct {
	of []*unit
	// presumed is set if only the headers' custom says that temperatures are in °C.
	presumed bool
	notices  []string
}

// findUnits takes each column's unit from the file itself, else from the option,
// else from a header that has only ever meant °C. It never goes by the values: a
// Fahrenheit winter is a Celsius summer.
func findUnits(series *sheet.Series, c columns, option string) (units, error) {
	var u units
	asked := askedUnits[plainUnit(strings.ToLower(option))]
	for _, header := range []string{series.Header[c.min], series.Header[c.max]} {
		stated, err := statedUnit(series, header, temperatureUnits)
		switch {
		case err != nil:
			return u, err
		case stated != nil && asked != nil && stated != asked:
			return u, fmt.Errorf("column %q is in %s, but --weather-units says %s; leave the flag out, or correct the header", header, stated.name, asked.name)
		case stated == nil && asked == nil && !isAlwaysCelsius(header, series.Header):
			return u, fmt.Errorf("column %q does not say whether it is in °C or °F; say which with %s", header, unitChoices)
		case stated == nil && asked == nil:
			u.presumed = true
		}
		u.of = append(u.of, cmp.Or(stated, asked, celsius))
	}
	if u.presumed {
		u.notices = append(u.notices, fmt.Sprintf("read %q and %q as °C; for °F, use --weather-units F", series.Header[c.min], series.Header[c.max]))
	}
	if c.rain < 0 {
		return u, nil
	}
	stated, err := statedUnit(series, series.Header[c.rain], rainUnits)
	rain := cmp.Or(stated, rainBeside[u.of[1]])
	u.of = append(u.of, rain)
	if stated == nil && (rain != millimetres || asked == nil && !u.presumed) {
		u.notices = append(u.notices, fmt.Sprintf("read %q as %s; for another unit, end its header with (mm) or (in)", series.Header[c.rain], rain.name))
	}
	return u, err
}

// isAlwaysCelsius knows forecastd's own headers, and NASA POWER's. NOAA's are
// TMIN and TMAX beside DATE, in any unit.
func isAlwaysCelsius(header string, row []string) bool {
	if slices.ContainsFunc(row, func(cell string) bool { return strings.EqualFold(cell, "time") }) {
		header = strings.NewReplacer("TMIN", "tmin", "TMAX", "tmax", "Tmin", "tmin", "Tmax", "tmax").Replace(header)
	}
	return header == "tmin" || header == "tmax" || strings.HasPrefix(header, "T2M_")
}

// statedUnit returns the unit that a header gives, or a line of the preamble such
// as "T2M_MAX  Temperature at 2 Meters Maximum (C)". It is nil if neither does.
func statedUnit(series *sheet.Series, header string, known map[string]*unit) (*unit, error) {
	_, text := splitUnit(header)
	if text != "" && known[plainUnit(text)] == nil {
		return nil, fmt.Errorf("column %q is in a unit that is not known; use °C or °F for temperatures, and mm or inches for rain", header)
	}
	for _, row := range series.Preamble {
		line := strings.TrimSpace(strings.Join(row, " "))
		if text == "" && strings.HasPrefix(line, header+" ") {
			_, text = splitUnit(line)
		}
	}
	return known[plainUnit(text)], nil
}

// checkPresumption refuses temperatures that were taken for °C and are too hot
// for that. Leaving out only the impossible days would keep the rest, misread.
func checkPresumption(rows []sheet.SeriesRow) error {
	// Few places on earth pass this on one day in twenty, in °C; most do, in °F.
	const hot, oneDayIn = 48, 20
	var hotDays []sheet.SeriesRow
	for _, row := range rows {
		if high := row.Numbers[1]; high > hot && !isMissingCode(high, celsius) {
			hotDays = append(hotDays, row)
		}
	}
	if len(hotDays)*oneDayIn <= len(rows) {
		return nil
	}
	return fmt.Errorf("line %d: a maximum of %g is too hot for °C, as are %d of %d days; say what they are with %s",
		hotDays[0].Line, hotDays[0].Numbers[1], len(hotDays), len(rows), unitChoices)
}

// isMissingCode knows the numbers that stations write for a missing value.
func isMissingCode(value float64, in *unit) bool {
	switch value {
	case -9999, -999, -999.9, -99.9, 999.9, 9999.9:
		return true
	case -99:
		return in != tenthsOfC
	case 99.99:
		return in == inches
	}
	return false
}
