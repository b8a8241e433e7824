package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/usage"
	"github.com/forecastd/forecastd/internal/network/input"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/internal/network/weatherfile"
)

// addWeatherFlags adds the flags that give a command its weather. It leaves alone
// analyze, whose --weather names a covariate.
func addWeatherFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	if flags.Lookup("weather") != nil {
		return
	}
	flags.StringArray("weather", nil, "a `FILE` of daily weather: time,station,tmin,tmax,rain, or as a station exports it; may be repeated")
	flags.String("weather-units", "", "the `UNITS` of a weather file that does not say: C (and mm), F (and inches) or tenths (of °C and mm)")
	flags.String("weather-station", "", "the `NAME` to give the station of a weather file")
}

// weatherFiles returns the weather files that the command's flags name.
func weatherFiles(cmd *cobra.Command) (input.Weather, error) {
	flags := cmd.Flags()
	files := input.Weather{Stdin: cmd.InOrStdin(), Notices: cmd.ErrOrStderr()}
	// addWeatherFlags made them of these types, or made none, which reads as no files.
	files.Paths, _ = flags.GetStringArray("weather")
	files.Units, _ = flags.GetString("weather-units")
	files.Station, _ = flags.GetString("weather-station")
	if err := weatherfile.CheckUnits(files.Units); err != nil {
		return files, usage.Mark(err)
	}
	if len(files.Paths) == 0 && files.Units+files.Station != "" {
		return files, usage.Errorf("--weather-units and --weather-station describe a file; name it with --weather")
	}
	return files, nil
}

// readWeather gives a network the weather that the command's flags name.
func readWeather(cmd *cobra.Command, network *replay.Network, sites []sheet.Site) error {
	files, err := weatherFiles(cmd)
	if err != nil {
		return err
	}
	network.Weather, err = files.Stations(network.Config)
	if network.Weather != nil {
		files.WarnOfSitesWithout(network, sites)
	}
	return err
}

// readWeatherLogs reads the weather that the command's flags name, for sending to a daemon.
func readWeatherLogs(cmd *cobra.Command, cfg config.Config) ([]weather.Log, error) {
	files, err := weatherFiles(cmd)
	if err != nil {
		return nil, err
	}
	return files.Logs(cfg, weather.LatestDate(time.Now()))
}
