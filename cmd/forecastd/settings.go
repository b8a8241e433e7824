package main

import (
	"cmp"
	"os"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/forecastd/forecastd/config"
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
func addSetting(cmd *cobra.Command, name, key, fallback, usage string) {
	cmd.Flags().Var(&settingFlag{key: key, fallback: fallback}, name, usage)
}

// addModelFlags adds the flags of every command that runs a model.
func addModelFlags(cmd *cobra.Command) {
	defaults := config.Default()
	addSetting(cmd, "step", "step", "", "the length of a period, a `STEP` such as 3d, 1w, 1mo or 1y (default: inferred from a sheet, else "+defaults.Step.String()+")")
	addSetting(cmd, "leads", "leads", strconv.Itoa(defaults.Leads), "forecast `N` periods ahead")
	addSetting(cmd, "threshold", "thresholds", "", "an action threshold, as `SPECIES=RATE`; may be repeated")
}

// settings is the configuration of one run of a command.
type settings struct {
	config.Config
	// given holds the dotted keys set by the file, a variable or a flag.
	given map[string]bool
}

// loadSettings reads the config file, the environment and the command's flags.
func loadSettings(cmd *cobra.Command) (*settings, error) {
	return loadSettingsFrom(cmd, configPath(cmd))
}

func configPath(cmd *cobra.Command) string {
	return cmp.Or(cmd.Flag("config").Value.String(), os.Getenv("FORECASTD_CONFIG"))
}

func loadSettingsFrom(cmd *cobra.Command, path string) (*settings, error) {
	from := config.Sources{File: path, Environ: os.Environ()}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if setting, ok := flag.Value.(*settingFlag); ok {
			for _, value := range setting.values {
				from.Overrides = append(from.Overrides, config.Override{Source: "--" + flag.Name, Key: setting.key, Value: value})
			}
		}
	})
	cfg, given, err := config.Load(from)
	if err == nil {
		return &settings{cfg, given}, nil
	}
	from.Overrides = nil
	if _, _, withoutFlags := config.Load(from); withoutFlags == nil {
		return nil, usageError{err}
	}
	return nil, err
}
