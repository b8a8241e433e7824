package config_test

import (
	"fmt"
	"log"

	"github.com/forecastd/forecastd/config"
)

// A flag wins over a variable, and a variable over the default.
func ExampleLoad() {
	cfg, given, err := config.Load(config.Sources{
		Environ:   []string{"FORECASTD_STEP=2w", "FORECASTD_LEADS=6"},
		Overrides: []config.Override{{Source: "--leads", Key: "leads", Value: "4"}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(cfg.Step, cfg.Leads, cfg.Timezone)
	fmt.Println(given["step"], given["timezone"])
	// Output:
	// 2w 4 UTC
	// true false
}

func ExampleConfig_Validate() {
	cfg := config.Default()
	cfg.Absent = "none"
	cfg.Leads = 0
	fmt.Println(cfg.Validate())
	// Output:
	// absent: "none" is not a choice; use one of missing, zero
	// leads: 0 is out of range; use 1 to 104
}

// A site's own threshold wins over the network's.
func ExampleConfig_Threshold() {
	cfg := config.Default()
	cfg.Thresholds = map[string]float64{"Cydia pomonella": 5}
	cfg.Sites = map[string]config.Site{"north": {Thresholds: map[string]float64{"Cydia pomonella": 2}}}
	fmt.Println(cfg.Threshold("north", "Cydia pomonella"))
	fmt.Println(cfg.Threshold("south", "Cydia pomonella"))
	// Output:
	// 2 true
	// 5 true
}
