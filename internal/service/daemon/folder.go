package daemon

import (
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/replay"
)

// A folder holds all that folding needs beside a site's own counts. It is the
// same for every site. Once in use it never changes: new facts make a new one.
type folder struct {
	network *replay.Network
	known   known
	// shelf reads the days of the stations that are known. It belongs to a session.
	shelf *shelf
	// rules are the network's, by which counts are admitted and filed.
	rules *ledger.Rules
	// calendarName names the settings that decide which period a count is filed under.
	calendarName string
}

func newFolder(cfg config.Config) (*folder, error) {
	rules, err := ledger.NewRules(cfg)
	if err != nil {
		return nil, err
	}
	network, err := replay.NewNetwork(cfg)
	if err != nil {
		return nil, err
	}
	return &folder{network: network, rules: rules, calendarName: cfg.Step.String() + " " + cfg.Timezone}, nil
}

// clone returns a folder whose fields, and those of its network, may be replaced.
func (f *folder) clone() *folder {
	next := *f
	next.network = new(*f.network)
	return &next
}
