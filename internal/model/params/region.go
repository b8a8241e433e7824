package params

// Region governs what a new site borrows from the finished years of its region.
type Region struct {
	// LevelVariance, in logs², is how far a site's level lies from its region's. More
	// believes the site's first counts sooner.
	LevelVariance float64
	// AmplitudeVariance is the doubt of the share of the region's season that a site
	// has, which starts at 1. More drops a season that does not fit sooner.
	AmplitudeVariance float64
	// ShapeShare is the share of each harmonic's prior variance that stays the site's
	// own. More learns a different season sooner, and takes a high month for one.
	ShapeShare float64
	// Weight, in counts, is what the region's level and its errors weigh against the
	// site's own. More is steadier, and slower to fit an unusual site.
	Weight float64
	// Age, in years, is the age that a borrowing series' intervals start at. More
	// narrows them.
	Age float64
	// Doubt is the logarithm of the likelihood ratio at which a series gives up its
	// region's season for its own. Less frees a site that differs sooner, and others by chance.
	Doubt float64
	// ProbationYears, in years' worth of counts, is how long it may do so. Until then
	// it keeps two filters.
	ProbationYears float64
	// Trials is the number of a year's sites that are replayed as if new, to learn how
	// new sites' forecasts err. More is steadier, and costs as much as so many sites.
	Trials float64
}

var defaultRegion = Region{
	LevelVariance:     1.5,
	AmplitudeVariance: 0.15,
	ShapeShare:        0.1,
	Weight:            40,
	Age:               2,
	Doubt:             3,
	ProbationYears:    2,
	Trials:            8,
}
