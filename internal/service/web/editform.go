package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/network/replay"
)

// descriptionForm is a site's description as it is typed. Only the boxes that
// were changed are sent on, so two people who edit one site keep each other's work.
type descriptionForm struct {
	// Fields holds the boxes by the names that a description gives them.
	Fields map[string]box
	// Thresholds ends with a row for a further species.
	Thresholds []thresholdBox
	Fault      string
}

// A box has its present text, and that with which the page was opened.
type box struct{ Text, Was string }

type thresholdBox struct {
	box
	Species string
	// Otherwise is the threshold that the settings give.
	Otherwise string
}

var descriptionFields = []string{"name", "latitude", "longitude", "region", "station", "default_effort"}

// fieldsOf returns a description's fields as text.
func fieldsOf(d registry.Description) map[string]string {
	return map[string]string{
		"name": d.Name, "latitude": figureOrBlank(d.Latitude), "longitude": figureOrBlank(d.Longitude),
		"region": d.Region, "station": d.Station, "default_effort": d.DefaultEffort,
	}
}

func newDescriptionForm(network *replay.Network, id string, species []string) *descriptionForm {
	d := network.Registry.Site(id)
	form := &descriptionForm{Fields: map[string]box{}}
	for field, text := range fieldsOf(d) {
		form.Fields[field] = box{text, text}
	}
	species = slices.AppendSeq(species, maps.Keys(d.Thresholds))
	slices.SortStableFunc(species, compareNames)
	for _, name := range slices.CompactFunc(species, names.Same) {
		own, _ := names.Find(d.Thresholds, name)
		otherwise := network.Config.ThresholdOf(id, name)
		form.Thresholds = append(form.Thresholds, thresholdBox{box{thresholdText(own), thresholdText(own)}, name, thresholdText(otherwise)})
	}
	form.Thresholds = append(form.Thresholds, thresholdBox{})
	return form
}

// thresholdText writes a level as people do, and rules as JSON.
func thresholdText(t config.Threshold) string {
	switch {
	case len(t) == 0:
		return ""
	case len(t) == 1 && t[0] == config.ThresholdRule{FirstCatch: true}:
		return "first-catch"
	}
	text, _ := json.Marshal(t) // It has been checked, so its numbers are finite.
	return strings.Trim(string(text), `"`)
}

func parseThresholdText(text string) (t config.Threshold, err error) {
	switch {
	case text == "":
		return nil, nil
	case !strings.ContainsAny(text[:1], "[{"):
		return config.ParseThreshold(text)
	case !json.Valid([]byte(text)):
		return nil, errors.New(`rules must be JSON, such as [{"over": "5/week", "to": "07-31"}]`)
	}
	err = t.UnmarshalJSON([]byte(text))
	return t, err
}

func readDescriptionForm(sent url.Values) *descriptionForm {
	read := func(name string) box { return box{strings.TrimSpace(sent.Get(name)), sent.Get("was." + name)} }
	form := &descriptionForm{Fields: map[string]box{}}
	for _, field := range descriptionFields {
		form.Fields[field] = read(field)
	}
	for i := 0; sent.Has(fmt.Sprint("species.", i)); i++ {
		form.Thresholds = append(form.Thresholds, thresholdBox{box: read(fmt.Sprint("threshold.", i)), Species: sent.Get(fmt.Sprint("species.", i))})
	}
	return form
}

// change reads the changed boxes as the cells of a site table are read.
func (f *descriptionForm) change() (registry.Change, error) {
	cells := map[string]string{}
	for field, b := range f.Fields {
		if b.Text != b.Was {
			cells[field] = b.Text
		}
	}
	change, err := registry.ChangeOfCells(cells)
	if err != nil {
		return change, err
	}
	if (f.Fields["latitude"].Text == "") != (f.Fields["longitude"].Text == "") {
		return change, errors.New("give both the latitude and the longitude, or neither")
	}
	thresholds := map[string]config.Threshold{}
	for _, row := range f.Thresholds {
		if row.Text == row.Was {
			continue
		}
		species := names.Clean(row.Species)
		if species == "" || len(species) > limits.NameBytes {
			return change, fmt.Errorf("name the species of the threshold %.40q, in up to %d bytes", row.Text, limits.NameBytes)
		}
		thresholds[species], err = parseThresholdText(row.Text)
		if err != nil {
			return change, fmt.Errorf("the threshold of %s: %w", species, err)
		}
	}
	if len(thresholds) > 0 {
		change.Thresholds = registry.Set(thresholds)
	}
	return change, nil
}
