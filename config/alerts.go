package config

// Alerts holds the settings of each kind of alert.
type Alerts struct {
	// Lapse is the number of visits a site may miss before its alerts, other than
	// silent, resolve for want of counts.
	Lapse int `toml:"lapse"`
	// HalfLife is the memory, in counted periods, of the covariances behind the
	// stability and coherence alerts.
	HalfLife int `toml:"half_life"`

	Stability ShiftAlert     `toml:"stability"`
	Coherence ShiftAlert     `toml:"coherence"`
	Threshold ThresholdAlert `toml:"threshold"`
	Outbreak  OutbreakAlert  `toml:"outbreak"`
	Silent    SilentAlert    `toml:"silent"`
	Season    SeasonAlert    `toml:"season"`
}

// ShiftAlert is the rule for a measure, from 0 to 1, that rises above what is
// usual at its site.
type ShiftAlert struct {
	Enabled bool `toml:"enabled"`
	// Floor is the lowest that a site's limit can be.
	Floor float64 `toml:"floor"`
	// Margin is how far the limit lies above the site's usual level, in standard
	// deviations of the measure at that site. At 0 the limit is Floor everywhere.
	Margin float64 `toml:"margin"`
	// FireAfter and ClearAfter are the counted periods in a row that it takes to
	// fire and to resolve.
	FireAfter  int `toml:"fire_after"`
	ClearAfter int `toml:"clear_after"`
}

// ThresholdAlert is the rule for a species that is likely to pass its action threshold.
type ThresholdAlert struct {
	Enabled bool `toml:"enabled"`
	// Probability is the chance above which it fires.
	Probability float64 `toml:"probability"`
	// Within is the number of periods that it looks ahead.
	Within int `toml:"within"`
	// FireAfter and ClearAfter are as in [ShiftAlert].
	FireAfter  int `toml:"fire_after"`
	ClearAfter int `toml:"clear_after"`
}

// OutbreakAlert is the rule for a count far above its forecast. The count must
// pass all three of Quantile, Ratio and MinCount.
type OutbreakAlert struct {
	Enabled bool `toml:"enabled"`
	// Quantile is a probability of the forecast distribution.
	Quantile float64 `toml:"quantile"`
	// Ratio is a multiple of the forecast's median.
	Ratio float64 `toml:"ratio"`
	// MinCount is a number caught in the period, over all of the site's traps.
	MinCount float64 `toml:"min_count"`
	// FireAfter and ClearAfter are as in [ShiftAlert].
	FireAfter  int `toml:"fire_after"`
	ClearAfter int `toml:"clear_after"`
}

// SilentAlert is the rule for a site that should have reported and has not.
type SilentAlert struct {
	Enabled bool `toml:"enabled"`
	// Missed is the number of the site's usual visits that it must miss.
	Missed int `toml:"missed"`
	// DormantDays keeps quiet about a site that had already been silent for this
	// long when its last count arrived.
	DormantDays int `toml:"dormant_days"`
}

// SeasonAlert is the rule for a season's onset or a pest's stage that is near.
type SeasonAlert struct {
	// Enabled raises it for every species, and not only those with a [pests] table.
	Enabled bool `toml:"enabled"`
	// Days is how long before the event it fires.
	Days int `toml:"days"`
}

func defaultAlerts() Alerts {
	return Alerts{
		Lapse:     4,
		HalfLife:  20,
		Stability: ShiftAlert{Enabled: true, Floor: 0.7, Margin: 3.5, FireAfter: 3, ClearAfter: 6},
		Coherence: ShiftAlert{Enabled: true, Floor: 0.37, Margin: 3.25, FireAfter: 3, ClearAfter: 6},
		Threshold: ThresholdAlert{Enabled: true, Probability: 0.5, Within: 2, FireAfter: 1, ClearAfter: 2},
		Outbreak:  OutbreakAlert{Enabled: true, Quantile: 0.995, Ratio: 3, MinCount: 10, FireAfter: 1, ClearAfter: 2},
		Silent:    SilentAlert{Enabled: true, Missed: 3, DormantDays: 90},
		Season:    SeasonAlert{Days: 14},
	}
}

func (a *Alerts) validate(r *report) {
	const longest = 1000
	within := func(key string, value, low, high float64) {
		r.require(value >= low && value <= high, "alerts."+key, "%v is out of range; use %v to %v", value, low, high)
	}
	delays := func(kind string, fireAfter, clearAfter int) {
		within(kind+".fire_after", float64(fireAfter), 1, longest)
		within(kind+".clear_after", float64(clearAfter), 1, longest)
	}
	within("lapse", float64(a.Lapse), 1, longest)
	within("half_life", float64(a.HalfLife), 10, longest)
	for kind, rule := range map[string]ShiftAlert{"stability": a.Stability, "coherence": a.Coherence} {
		within(kind+".floor", rule.Floor, 0, 0.99)
		within(kind+".margin", rule.Margin, 0, 20)
		delays(kind, rule.FireAfter, rule.ClearAfter)
	}
	within("threshold.probability", a.Threshold.Probability, 0.01, 0.99)
	within("threshold.within", float64(a.Threshold.Within), 1, maxLeads)
	delays("threshold", a.Threshold.FireAfter, a.Threshold.ClearAfter)
	within("outbreak.quantile", a.Outbreak.Quantile, 0.5, 0.9999)
	within("outbreak.ratio", a.Outbreak.Ratio, 1, 1000)
	within("outbreak.min_count", a.Outbreak.MinCount, 0, 1e15)
	delays("outbreak", a.Outbreak.FireAfter, a.Outbreak.ClearAfter)
	within("silent.missed", float64(a.Silent.Missed), 1, 100)
	within("silent.dormant_days", float64(a.Silent.DormantDays), 0, 36500)
	within("season.days", float64(a.Season.Days), 0, 180)
}
