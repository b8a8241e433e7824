package access

import "github.com/forecastd/forecastd/config"

// FeedKey returns the weather feed's API key, which is empty for the free service
// or a feed that is off.
func FeedKey(cfg config.OpenMeteo) (string, error) {
	if !cfg.Enabled {
		return "", nil
	}
	return readSecret("open_meteo.key", "", cfg.KeyFile)
}
