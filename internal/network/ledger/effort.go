package ledger

import "github.com/forecastd/forecastd/config"

// WithDefaultEffort returns the rules of a site with the given default_effort.
func (r *Rules) WithDefaultEffort(choice string) *Rules {
	elapsed := choice == config.EffortElapsed
	if elapsed == r.elapsed {
		return r
	}
	site := *r
	site.elapsed = elapsed
	return &site
}
