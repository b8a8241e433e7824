package config

import "net/url"

// OpenMeteo holds the settings of the weather feed.
type OpenMeteo struct {
	Enabled bool `toml:"enabled"`
	// ForecastURL and ArchiveURL are the service's two addresses.
	ForecastURL string `toml:"forecast_url"`
	ArchiveURL  string `toml:"archive_url"`
	// KeyFile holds the API key of a paid subscription.
	KeyFile string `toml:"key_file"`
	// Years is the number of whole years of history to fetch, before the present one.
	Years int `toml:"years"`
	// EveryHours is the time between two fetches of a place's weather forecast.
	EveryHours int `toml:"every_hours"`
	// CallsPerDay bounds the calls in any 24 hours, as the service weighs them.
	CallsPerDay int `toml:"calls_per_day"`
}

func defaultOpenMeteo() OpenMeteo {
	return OpenMeteo{
		ForecastURL: "https://api.open-meteo.com/v1/forecast",
		ArchiveURL:  "https://archive-api.open-meteo.com/v1/archive",
		Years:       10,
		EveryHours:  12,
		CallsPerDay: 9500,
	}
}

func (o *OpenMeteo) validate(r *report) {
	for key, address := range map[string]string{"forecast_url": o.ForecastURL, "archive_url": o.ArchiveURL} {
		// The address is not repeated, in case a key was written into it.
		u, err := url.Parse(address)
		usable := err == nil && (u.Scheme == "https" || u.Scheme == "http") && u.Host != ""
		r.require(usable, "open_meteo."+key, "this is not an address; use one that starts with https://")
		r.require(!usable || !u.Query().Has("apikey"), "open_meteo."+key, "this holds the API key; put that in a file, and name it in key_file")
	}
	r.require(o.Years >= 0 && o.Years <= 20, "open_meteo.years", "%d is out of range; use 0 to 20", o.Years)
	r.require(o.EveryHours >= 1 && o.EveryHours <= 168, "open_meteo.every_hours", "%d is out of range; use 1 to 168", o.EveryHours)
	r.require(o.CallsPerDay >= 1000, "open_meteo.calls_per_day", "%d is too few; use 1000 or more", o.CallsPerDay)
}
