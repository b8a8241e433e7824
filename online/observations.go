package online

import (
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

// Observations sums one site's records into its periods, oldest first, as the
// daemon does: of two records with one identity the later wins, and covariates
// after the last count are left out. It fails if the site passes a limit.
func Observations(cfg config.Config, records []ingest.Record) ([]ingest.Observation, error) {
	rules, err := ledger.NewRules(cfg)
	if err != nil {
		return nil, err
	}
	return ledger.ObserveRecords(rules, records)
}
