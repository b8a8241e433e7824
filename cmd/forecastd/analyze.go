package main

import (
	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/study/analyze"
)

func init() { commands = append(commands, analyzeCommand) }

func analyzeCommand() *cobra.Command {
	var flags analyze.Flags
	cmd := &cobra.Command{
		Use:   "analyze FILE",
		Short: "Study a sheet's whole series: models, cycles, stability, coherence",
		Long: `Study each site's whole history: autocorrelations, AR, ARMA and multivariate
(MAR) models, spectra, stability, coherence and synchrony between sites. Name
--density, --weather and --climate to add the structural model.

It prints a summary; --json has every number and --html the plots. Past three
sites the summary has a line for each and the best-counted one in full. What the
data cannot support is left out, with a note on what it needs.`,
		Example: `  forecastd analyze counts.csv --site north --html north.html
  forecastd analyze counts.csv --order 2 --season none --max-delay 0 --json
  forecastd analyze counts.csv --site north --apply-to south
  forecastd analyze ducks.csv --density pochard --weather rain --climate nao,enso`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return runAnalyze(cmd, args[0], &flags) },
	}
	cmd.Flags().SortFlags = false
	addAnalyzeFlags(cmd, &flags)
	addModelFlags(cmd)
	addReadFlags(cmd)
	return cmd
}

func addAnalyzeFlags(cmd *cobra.Command, f *analyze.Flags) {
	flags := cmd.Flags()
	f.Given = flags.Changed
	flags.BoolVar(&f.JSON, "json", false, "print every number, as one JSON object a site")
	flags.StringVar(&f.HTML, "html", "", "write a self-contained report with plots to `OUT`, or - for standard output")
	flags.BoolVar(&f.All, "all", false, "show every site and species in full, however many")

	flags.StringVar(&f.Options.Transform, "transform", "log", "model rates by their `log|power|none`")
	flags.Float64Var((*float64)(&f.Options.Power), "power", 0.5, "the exponent `X` of the power transform, above 0 and at most 1")
	flags.StringVar(&f.Options.Season, "season", "auto", "remove the season by `auto|mean|difference|none`; auto removes a mean where one is called for")
	flags.IntVar(&f.Options.Difference, "difference", 0, "take `N` ordinary differences, 0 to 2")
	flags.BoolVar(&f.Options.Detrend, "detrend", false, "remove a linear trend")

	addSetting(cmd, "order", "model.order", "", "the order `P` of the AR and MAR models, 1 to 12 (default chosen by BIC)")
	addSetting(cmd, "joint", "model.joint_species", "12", "model the `N` species caught most often jointly")
	flags.IntSliceVar(&f.ARMA, "arma", nil, "the orders `P,Q` of the ARMA model (default the best up to 2,2)")
	flags.IntVar(&f.Options.CovariateLags, "covariate-lags", 1, "let covariates act at lags 0 to `N`")
	flags.StringVar(&f.ApplyTo, "apply-to", "", "score the MAR model on another `SITE`, order by order")

	flags.IntVar(&f.Options.MaxDelay, "max-delay", 4, "correlate series at delays of up to `N` periods")
	flags.StringArrayVar(&f.Sets, "set", nil, "also find the coherence of these species or covariates, as `A,B,C`; repeat to test one set against another")

	flags.StringVar(&f.Paths.Density, "density", "", "fit the structural model to this `SPECIES`")
	flags.StringVar(&f.Paths.Weather, "weather", "", "the structural model's local weather, a `COVARIATE`")
	flags.StringSliceVar(&f.Paths.Climate, "climate", nil, "the structural model's climate indices, as `COVARIATE,...`")
	flags.Float64Var(&f.DensityError, "density-error", 0, "the `VARIANCE` of the observation error in transformed density (default from replicate traps, else none)")
	flags.Float64Var(&f.Paths.WeatherError, "weather-error", 0, "the `VARIANCE` of the observation error in the weather")
	flags.IntVar(&f.Paths.MaxLag, "path-lags", 2, "try lags 0 to `N` in the structural model")
	cmd.MarkFlagsRequiredTogether("density", "weather", "climate")

	flags.IntVar(&f.Options.Replicates, "bootstrap", 500, "draw `N` replicates in each bootstrap; 0 leaves it out")
	flags.Uint64Var(&f.Options.Seed, "seed", 1, "seed the random draws with `N`")
}

func runAnalyze(cmd *cobra.Command, path string, flags *analyze.Flags) error {
	if err := flags.Check(path); err != nil {
		return err
	}
	s, err := loadFileSettings(cmd)
	if err != nil {
		return err
	}
	network, sites, err := readNetwork(cmd, s, path, sheet.Options{AllSites: true})
	if err != nil {
		return err
	}
	return analyze.Run(cmd.Context(), network, sites, flags, analyze.Options{File: path, Out: cmd.OutOrStdout(), Notices: cmd.ErrOrStderr()})
}
