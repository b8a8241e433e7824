package main

import (
	"encoding/csv"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/forecastd/forecastd/internal/study/analysis"
)

// analyzeFlags holds the flags of analyze that are not settings.
type analyzeFlags struct {
	analysis.Options
	json, all     bool
	html, applyTo string
	arma          []int
	sets          []string
	paths         analysis.Paths
	densityError  float64
}

func (f *analyzeFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.json, "json", false, "print every number, as one JSON object a site")
	flags.StringVar(&f.html, "html", "", "write a self-contained report with plots to `OUT`, or - for standard output")
	flags.BoolVar(&f.all, "all", false, "show every site and species in full, however many")

	flags.StringVar(&f.Transform, "transform", "log", "model rates by their `log|power|none`")
	flags.Float64Var((*float64)(&f.Power), "power", 0.5, "the exponent `X` of the power transform, above 0 and at most 1")
	flags.StringVar(&f.Season, "season", "auto", "remove the season by `auto|mean|difference|none`; auto removes a mean where one is called for")
	flags.IntVar(&f.Difference, "difference", 0, "take `N` ordinary differences, 0 to 2")
	flags.BoolVar(&f.Detrend, "detrend", false, "remove a linear trend")

	addSetting(cmd, "order", "model.order", "", "the order `P` of the AR and MAR models, 1 to 12 (default chosen by BIC)")
	addSetting(cmd, "joint", "model.joint_species", "12", "model the `N` species caught most often jointly")
	flags.IntSliceVar(&f.arma, "arma", nil, "the orders `P,Q` of the ARMA model (default the best up to 2,2)")
	flags.IntVar(&f.CovariateLags, "covariate-lags", 1, "let covariates act at lags 0 to `N`")
	flags.StringVar(&f.applyTo, "apply-to", "", "score the MAR model on another `SITE`, order by order")

	flags.IntVar(&f.MaxDelay, "max-delay", 4, "correlate series at delays of up to `N` periods")
	flags.StringArrayVar(&f.sets, "set", nil, "also find the coherence of these species or covariates, as `A,B,C`; repeat to test one set against another")

	flags.StringVar(&f.paths.Density, "density", "", "fit the structural model to this `SPECIES`")
	flags.StringVar(&f.paths.Weather, "weather", "", "the structural model's local weather, a `COVARIATE`")
	flags.StringSliceVar(&f.paths.Climate, "climate", nil, "the structural model's climate indices, as `COVARIATE,...`")
	flags.Float64Var(&f.densityError, "density-error", 0, "the `VARIANCE` of the observation error in transformed density (default from replicate traps, else none)")
	flags.Float64Var(&f.paths.WeatherError, "weather-error", 0, "the `VARIANCE` of the observation error in the weather")
	flags.IntVar(&f.paths.MaxLag, "path-lags", 2, "try lags 0 to `N` in the structural model")
	cmd.MarkFlagsRequiredTogether("density", "weather", "climate")

	flags.IntVar(&f.Replicates, "bootstrap", 500, "draw `N` replicates in each bootstrap; 0 leaves it out")
	flags.Uint64Var(&f.Seed, "seed", 1, "seed the random draws with `N`")
}

// check completes f.Options from the flags, as far as it can without the sheet.
func (f *analyzeFlags) check(flags *pflag.FlagSet) error {
	for _, r := range []struct {
		flag        string
		value, most int
	}{
		{"difference", f.Difference, 2}, {"covariate-lags", f.CovariateLags, 12}, {"max-delay", f.MaxDelay, 104}, {"path-lags", f.paths.MaxLag, 6},
	} {
		if r.value < 0 || r.value > r.most {
			return usagef("--%s %d is out of range; use 0 to %d", r.flag, r.value, r.most)
		}
	}
	switch {
	case !slices.Contains([]string{"auto", "mean", "difference", "none"}, f.Season):
		return usagef("--season %q is unknown; use auto, mean, difference or none", f.Season)
	case f.Replicates != 0 && (f.Replicates < 50 || f.Replicates > 100_000):
		return usagef("--bootstrap %d is out of range; use 50 to 100000, or 0 for none", f.Replicates)
	case f.json && f.html == "-":
		return usagef("--json and --html - would both print to standard output; give --html a file")
	case f.arma != nil && (len(f.arma) != 2 || f.arma[0] < 0 || f.arma[1] < 1 || slices.Max(f.arma) > 12):
		return usagef("--arma takes P,Q with P from 0 to 12 and Q from 1 to 12, such as 2,1")
	case f.arma != nil:
		f.ARMA = (*[2]int)(f.arma)
	}
	for _, text := range f.sets {
		names, err := csv.NewReader(strings.NewReader(text)).Read()
		if err != nil || len(names) < 2 {
			return usagef(`--set %q does not list two or more series; separate them by commas, with "quotes" round a name that holds one`, text)
		}
		if err := checkDistinct("--set", names); err != nil {
			return err
		}
		f.Sets = append(f.Sets, names)
	}
	if err := f.checkTransform(flags); err != nil {
		return err
	}
	return f.checkPaths(flags)
}

func (f *analyzeFlags) checkTransform(flags *pflag.FlagSet) error {
	if flags.Changed("power") && !flags.Changed("transform") {
		f.Transform = "power"
	}
	switch {
	case f.Transform != "power" && flags.Changed("power"):
		return usagef("--power goes with --transform power")
	case f.Transform == "log":
		f.Power = 0
	case f.Transform == "none":
		f.Power = 1
	case f.Transform != "power":
		return usagef("--transform %q is unknown; use log, power or none", f.Transform)
	case !(f.Power > 0 && f.Power <= 1):
		return usagef("--power %v is out of range; use a number above 0 and at most 1", f.Power)
	}
	return nil
}

func (f *analyzeFlags) checkPaths(flags *pflag.FlagSet) error {
	if !flags.Changed("density") {
		if slices.ContainsFunc([]string{"density-error", "weather-error", "path-lags"}, flags.Changed) {
			return usagef("the structural model needs --density, --weather and --climate")
		}
		return nil
	}
	if n := len(f.paths.Climate); n < 1 || n > 6 {
		return usagef("--climate takes 1 to 6 indices, not %d", n)
	}
	for _, variance := range []float64{f.densityError, f.paths.WeatherError} {
		if !(variance >= 0 && variance < 1e100) {
			return usagef("%v is not an error variance; use a finite number, zero or more", variance)
		}
	}
	if flags.Changed("density-error") {
		f.paths.DensityError = &f.densityError
	}
	f.Paths = &f.paths
	return checkDistinct("--weather and --climate", append([]string{f.paths.Weather}, f.paths.Climate...))
}

func checkDistinct(flag string, names []string) error {
	for i, name := range names {
		if slices.ContainsFunc(names[:i], func(earlier string) bool {
			return strings.EqualFold(strings.TrimSpace(earlier), strings.TrimSpace(name))
		}) {
			return usagef("%s: %q is named twice", flag, name)
		}
	}
	return nil
}
