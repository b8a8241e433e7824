package registry

import (
	"maps"
	"slices"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/names"
)

// Description is what has been said of a site. Whatever has not been said is zero.
type Description struct {
	// Name is shown in place of the one that the site's counts carry.
	Name string `json:"name,omitempty"`
	// Latitude and Longitude are in degrees north and east.
	Latitude  *float64 `json:"latitude,omitempty"`
	Longitude *float64 `json:"longitude,omitempty"`
	// Region and Station are as written. Compare them by [names.Key].
	Region  string `json:"region,omitempty"`
	Station string `json:"station,omitempty"`
	// Thresholds holds one spelling of each species, the last that was sent.
	Thresholds    map[string]config.Threshold `json:"thresholds,omitempty"`
	DefaultEffort string                      `json:"default_effort,omitempty"`
}

// Settings returns the part of the description that a [sites] table could give.
func (d Description) Settings() config.Site {
	return config.Site{ThresholdRules: d.Thresholds, DefaultEffort: d.DefaultEffort}
}

// With returns the description after a change.
func (d Description) With(c Change) Description {
	c.Name.applyTo(&d.Name)
	c.Region.applyTo(&d.Region)
	c.Station.applyTo(&d.Station)
	c.DefaultEffort.applyTo(&d.DefaultEffort)
	if c.Latitude.Given {
		d.Latitude = c.Latitude.Value
	}
	if c.Longitude.Given {
		d.Longitude = c.Longitude.Value
	}
	switch {
	case c.Thresholds.Value != nil:
		d.Thresholds = withThresholds(d.Thresholds, *c.Thresholds.Value)
	case c.Thresholds.Given:
		d.Thresholds = nil
	}
	return d
}

// Lacking names what the description has and a later one lacks.
func (d Description) Lacking(later Description) (fields []string) {
	note := func(field string, had, has bool) {
		if had && !has {
			fields = append(fields, field)
		}
	}
	note("name", d.Name != "", later.Name != "")
	note("latitude", d.Latitude != nil, later.Latitude != nil)
	note("longitude", d.Longitude != nil, later.Longitude != nil)
	note("region", d.Region != "", later.Region != "")
	note("station", d.Station != "", later.Station != "")
	note("default_effort", d.DefaultEffort != "", later.DefaultEffort != "")
	for _, species := range slices.Sorted(maps.Keys(d.Thresholds)) {
		_, has := names.Find(later.Thresholds, species)
		note(species+" threshold", true, has)
	}
	return fields
}

// withThresholds replaces the thresholds of the species named, and removes those
// that are nil.
func withThresholds(held, changed map[string]config.Threshold) map[string]config.Threshold {
	next := map[string]config.Threshold{}
	maps.Copy(next, held)
	for species := range changed {
		maps.DeleteFunc(next, func(spelling string, _ config.Threshold) bool { return names.Same(spelling, species) })
	}
	for _, species := range slices.Sorted(maps.Keys(changed)) {
		if _, taken := names.Find(next, species); !taken && changed[species] != nil {
			next[names.Clean(species)] = changed[species]
		}
	}
	if len(next) == 0 {
		return nil
	}
	return next
}
