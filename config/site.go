package config

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/forecastd/forecastd/internal/base/names"
)

// The choices of default_effort, which say what a count with no effort has.
const (
	// EffortVisit gives it an effort of 1.
	EffortVisit = "visit"
	// EffortElapsed gives it the days since its trap's previous visit.
	EffortElapsed = "elapsed"
)

// Site holds the settings that one site overrides.
type Site struct {
	// Thresholds and ThresholdRules are as in [Config].
	Thresholds     map[string]float64   `toml:"thresholds"`
	ThresholdRules map[string]Threshold `toml:"-"`
	// DefaultEffort is empty where the network's holds.
	DefaultEffort string `toml:"default_effort"`
}

// Site returns the settings of the site with the given id: the table of that
// very id, or else one that differs from it only as spellings of a name do.
func (c *Config) Site(id string) Site {
	site, _ := lookUp(c.Sites, id)
	return site
}

// Threshold returns a species' action threshold at the site with the given id,
// where that is a bare rate. [Config.ThresholdOf] returns any threshold.
func (c *Config) Threshold(site, species string) (rate float64, ok bool) {
	return c.ThresholdOf(site, species).bareRate()
}

// ThresholdOf returns a species' action threshold at the site with the given id,
// or nil. Letter case and spacing do not matter in either name.
func (c *Config) ThresholdOf(site, species string) Threshold {
	if own, ok := lookUp(c.Site(site).AllThresholds(), species); ok {
		return own
	}
	threshold, _ := lookUp(c.AllThresholds(), species)
	return threshold
}

// AllThresholds returns the network's thresholds of every form, by species as written.
func (c *Config) AllThresholds() map[string]Threshold { return c.thresholds().all() }

// AllThresholds returns the site's own thresholds of every form, by species as written.
func (s Site) AllThresholds() map[string]Threshold { return s.thresholds().all() }

// lookUp finds a name's entry, under that spelling if there is one, or else under
// the first of its other spellings.
func lookUp[V any](table map[string]V, name string) (entry V, ok bool) {
	if entry, ok := table[name]; ok || len(table) == 0 {
		return entry, ok
	}
	key := names.Key(name)
	for _, spelling := range slices.Sorted(maps.Keys(table)) {
		if names.Key(spelling) == key {
			return table[spelling], true
		}
	}
	return entry, false
}

// thresholdTable is a [thresholds] table, whose entries lie in two maps.
type thresholdTable struct {
	rates *map[string]float64
	rules *map[string]Threshold
}

// A thresholdOwner is a group of settings with a [thresholds] table.
type thresholdOwner interface{ thresholds() thresholdTable }

func (c *Config) thresholds() thresholdTable { return thresholdTable{&c.Thresholds, &c.ThresholdRules} }
func (s *Site) thresholds() thresholdTable   { return thresholdTable{&s.Thresholds, &s.ThresholdRules} }

func (t thresholdTable) all() map[string]Threshold {
	all := make(map[string]Threshold, len(*t.rates)+len(*t.rules))
	for species, rate := range *t.rates {
		all[species] = Threshold{{Over: Level{Value: rate}}}
	}
	maps.Copy(all, *t.rules)
	return all
}

func (t thresholdTable) set(species string, threshold Threshold) {
	if rate, ok := threshold.bareRate(); ok {
		put(t.rates, species, rate)
		return
	}
	put(t.rules, species, threshold)
}

func put[V any](table *map[string]V, name string, entry V) {
	if *table == nil {
		*table = map[string]V{}
	}
	(*table)[name] = entry
}

// override replaces a species' threshold under any spelling with that of a flag
// or a variable.
func (t thresholdTable) override(species, text string) error {
	threshold, err := ParseThreshold(text)
	if err != nil {
		return err
	}
	for spelling := range t.all() {
		if names.Key(spelling) == names.Key(species) {
			delete(*t.rates, spelling)
			delete(*t.rules, spelling)
		}
	}
	t.set(species, threshold)
	return nil
}

// assignThresholds stores a decoded TOML table. It goes by way of JSON, so that
// the file and a site's description have one reader.
func (r *report) assignThresholds(key string, into thresholdTable, table map[string]any) {
	for species, value := range table {
		var threshold Threshold
		text, err := json.Marshal(value)
		if err != nil {
			r.add(joinKey(key, species), "%v is not a rate; use a finite number, zero or more", value)
			continue
		}
		if err := threshold.UnmarshalJSON(text); err != nil {
			r.add(joinKey(key, species), "%v", err)
			continue
		}
		into.set(species, threshold)
	}
}

func (r *report) thresholds(key string, table thresholdTable) {
	for species, threshold := range table.all() {
		if err := threshold.Check(); err != nil {
			r.add(joinKey(key, species), "%v", err)
		}
	}
}

// defaultEffort allows an empty value, which is what a program has that builds
// its settings field by field.
func (r *report) defaultEffort(key, value string) {
	if value != "" {
		r.oneOf(key, value, EffortVisit, EffortElapsed)
	}
}
