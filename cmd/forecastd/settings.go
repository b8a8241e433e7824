package main

import (
	"cmp"
	"os"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/usage"
)

// settingFlag is a flag that overrides a setting. It keeps every value given.
type settingFlag struct {
	key, fallback string
	values        []string
}

func (f *settingFlag) String() string { return f.fallback }
func (f *settingFlag) Type() string   { return "string" }

func (f *settingFlag) Set(value string) error {
	f.values = append(f.values, value)
	return nil
}

// addSetting adds a flag that overrides the setting with the given dotted key.
// Help shows fallback as its default.
func addSetting(cmd *cobra.Command, name, key, fallback, help string) {
	cmd.Flags().Var(&settingFlag{key: key, fallback: fallback}, name, help)
}

// addModelFlags adds the flags of every command that runs a model.
func addModelFlags(cmd *cobra.Command) {
	defaults := config.Default()
	addSetting(cmd, "step", "step", "", "the length of a period, a `STEP` such as 3d, 1w, 1mo or 1y (default: inferred from a sheet, else "+defaults.Step.String()+")")
	addSetting(cmd, "leads", "leads", strconv.Itoa(defaults.Leads), "forecast `N` periods ahead")
	addSetting(cmd, "threshold", "thresholds", "", "an action threshold, as `SPECIES=LEVEL`: 5/week, 0.7/day, 2/night, a bare rate, or first-catch;\nmay be repeated")
	addEffortFlag(cmd)
}

func addEffortFlag(cmd *cobra.Command) {
	addSetting(cmd, "default-effort", "default_effort", config.Default().DefaultEffort,
		"the effort of a count that has none, `visit|elapsed`: 1, or the days since its trap's previous visit")
}

// settings is the configuration of one run of a command.
type settings struct {
	config.Config
	// given holds the dotted keys set by the file, a variable or a flag.
	given map[string]bool
}

// loadSettings reads the config file, the environment and the command's flags,
// for a command that runs a daemon or talks to one.
func loadSettings(cmd *cobra.Command) (*settings, error) {
	return loadSettingsWith(config.Load, cmd, configPath(cmd))
}

// loadFileSettings is loadSettings for a command that needs no daemon. It does
// not judge the daemon's listeners, security and receivers.
func loadFileSettings(cmd *cobra.Command) (*settings, error) {
	return loadSettingsWith(config.LoadForecasting, cmd, configPath(cmd))
}

func configPath(cmd *cobra.Command) string {
	return cmp.Or(cmd.Flag("config").Value.String(), os.Getenv("FORECASTD_CONFIG"))
}

// loader is [config.Load] or [config.LoadForecasting].
type loader func(config.Sources) (config.Config, map[string]bool, error)

func loadSettingsWith(load loader, cmd *cobra.Command, path string) (*settings, error) {
	from := config.Sources{File: path, Environ: os.Environ(), Overrides: overrides(cmd)}
	cfg, given, err := load(from)
	if err == nil {
		return &settings{cfg, given}, nil
	}
	// If all is well without the flags, the mistake is in the command line.
	from.Overrides = nil
	if _, _, withoutFlags := load(from); withoutFlags == nil {
		return nil, usage.Mark(err)
	}
	return nil, err
}

// overrides returns the settings that the command's flags give.
func overrides(cmd *cobra.Command) []config.Override {
	var all []config.Override
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if setting, ok := flag.Value.(*settingFlag); ok {
			for _, value := range setting.values {
				all = append(all, config.Override{Source: "--" + flag.Name, Key: setting.key, Value: value})
			}
		}
	})
	return all
}
