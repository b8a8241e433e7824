package backtest

// Report is the result of a backtest.
type Report struct {
	Step  string `json:"step"`
	Sites int    `json:"sites"`
	// Origins is the number of counted periods over all sites, and SiteYears the
	// time from each site's first to its last, summed.
	Origins   int     `json:"origins"`
	SiteYears float64 `json:"site_years"`
	WarmUp    int     `json:"warm_up"`
	// Scores is by species and lead, Species over all leads, Leads over all
	// species, and Overall over both. What had no cases is left out.
	Scores  []Score `json:"scores"`
	Species []Score `json:"species"`
	Leads   []Score `json:"leads"`
	Overall *Score  `json:"overall,omitempty"`
	Alerts  []Kind  `json:"alerts"`
	// Warnings has the species with a threshold, for which the alert looks Within
	// periods ahead.
	Warnings []Warnings `json:"warnings"`
	Within   int        `json:"within"`
	// Notices and Dates are by species and event. They are empty with no
	// threshold, season alert or weather.
	Notices []Notice `json:"notices"`
	Dates   []Dates  `json:"dates"`
}

// Score is the mean over some cases, on the scale of ln(1 + rate).
type Score struct {
	Species string `json:"species,omitempty"`
	Lead    int    `json:"lead,omitempty"`
	Cases   int    `json:"cases"`
	// WIS is the weighted interval score, and AbsoluteError that of the median.
	WIS           float64    `json:"wis"`
	AbsoluteError float64    `json:"absolute_error"`
	Coverage      []Coverage `json:"coverage"`
	Persistence   Baseline   `json:"persistence"`
	Climatology   Baseline   `json:"climatology"`
}

// Coverage is the share of cases within the interval of a level.
type Coverage struct {
	Level   float64 `json:"level"`
	Covered float64 `json:"covered"`
}

// Baseline is a simple forecaster's score on the same cases.
type Baseline struct {
	WIS float64 `json:"wis"`
	// Skill is one minus the model's WIS over this one, unless this one is 0.
	Skill *float64 `json:"skill,omitempty"`
}

// Kind says how often one kind of alert fired.
type Kind struct {
	Kind  string `json:"kind"`
	Fired int    `json:"fired"`
	// Share is that of the counted periods after which one was firing at the site.
	Share float64 `json:"share"`
}
