package analyze

import (
	"encoding/csv"
	"os"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/internal/base/usage"
	"github.com/forecastd/forecastd/internal/study/analysis"
)

// Flags holds the flags that are not settings, as they were typed.
type Flags struct {
	// Options has the flags that need no reading. [Flags.Check] and [Run] fill
	// in the rest of it from the fields below.
	Options analysis.Options

	JSON, All     bool
	HTML, ApplyTo string
	ARMA          []int
	Sets          []string
	Paths         analysis.Paths
	DensityError  float64
	// Given reports whether the flag with a name was on the command line.
	Given func(flag string) bool
}

// Check completes f.Options as far as it can before the sheet at path is read.
func (f *Flags) Check(path string) error {
	for _, check := range []func() error{f.checkRanges, f.checkARMA, f.checkSets, f.checkTransform, f.checkPaths} {
		if err := check(); err != nil {
			return err
		}
	}
	sheetFile, sheetErr := os.Stat(path)
	htmlFile, htmlErr := os.Stat(f.HTML)
	if sheetErr == nil && htmlErr == nil && os.SameFile(sheetFile, htmlFile) {
		return usage.Errorf("--html %s would overwrite the sheet; name another file", f.HTML)
	}
	return nil
}

func (f *Flags) checkRanges() error {
	opt := &f.Options
	for _, flag := range []struct {
		name        string
		value, most int
	}{
		{"difference", opt.Difference, 2},
		{"covariate-lags", opt.CovariateLags, 12},
		{"max-delay", opt.MaxDelay, 104},
		{"path-lags", f.Paths.MaxLag, 6},
	} {
		if flag.value < 0 || flag.value > flag.most {
			return usage.Errorf("--%s %d is out of range; use 0 to %d", flag.name, flag.value, flag.most)
		}
	}
	switch {
	case !slices.Contains([]string{"auto", "mean", "difference", "none"}, opt.Season):
		return usage.Errorf("--season %q is unknown; use auto, mean, difference or none", opt.Season)
	case opt.Replicates != 0 && (opt.Replicates < 50 || opt.Replicates > 100_000):
		return usage.Errorf("--bootstrap %d is out of range; use 50 to 100000, or 0 for none", opt.Replicates)
	case f.JSON && f.HTML == "-":
		return usage.Errorf("--json and --html - would both print to standard output; give --html a file")
	}
	return nil
}

func (f *Flags) checkARMA() error {
	if f.ARMA == nil {
		return nil
	}
	if len(f.ARMA) != 2 || f.ARMA[0] < 0 || f.ARMA[1] < 1 || slices.Max(f.ARMA) > 12 {
		return usage.Errorf("--arma takes P,Q with P from 0 to 12 and Q from 1 to 12, such as 2,1")
	}
	f.Options.ARMA = (*[2]int)(f.ARMA)
	return nil
}

func (f *Flags) checkSets() error {
	for _, text := range f.Sets {
		names, err := csv.NewReader(strings.NewReader(text)).Read()
		if err != nil || len(names) < 2 {
			return usage.Errorf(`--set %q does not list two or more series; separate them by commas, with "quotes" round a name that holds one`, text)
		}
		if err := checkDistinct("--set", names); err != nil {
			return err
		}
		f.Options.Sets = append(f.Options.Sets, names)
	}
	return nil
}

// checkTransform gives every transform its power: the logarithm is the limit at 0.
func (f *Flags) checkTransform() error {
	opt := &f.Options
	if f.Given("power") && !f.Given("transform") {
		opt.Transform = "power"
	}
	switch {
	case opt.Transform != "power" && f.Given("power"):
		return usage.Errorf("--power goes with --transform power")
	case opt.Transform == "log":
		opt.Power = 0
	case opt.Transform == "none":
		opt.Power = 1
	case opt.Transform != "power":
		return usage.Errorf("--transform %q is unknown; use log, power or none", opt.Transform)
	case !(opt.Power > 0 && opt.Power <= 1): // Negated so that NaN fails too.
		return usage.Errorf("--power %v is out of range; use a number above 0 and at most 1", opt.Power)
	}
	return nil
}

// checkPaths checks the flags of the structural model.
func (f *Flags) checkPaths() error {
	if !f.Given("density") {
		if slices.ContainsFunc([]string{"density-error", "weather-error", "path-lags"}, f.Given) {
			return usage.Errorf("the structural model needs --density, --weather and --climate")
		}
		return nil
	}
	if n := len(f.Paths.Climate); n < 1 || n > 6 {
		return usage.Errorf("--climate takes 1 to 6 indices, not %d", n)
	}
	for _, variance := range []float64{f.DensityError, f.Paths.WeatherError} {
		if !(variance >= 0 && variance < 1e100) { // Negated so that NaN fails too.
			return usage.Errorf("%v is not an error variance; use a finite number, zero or more", variance)
		}
	}
	if f.Given("density-error") {
		f.Paths.DensityError = &f.DensityError
	}
	f.Options.Paths = &f.Paths
	return checkDistinct("--weather and --climate", append([]string{f.Paths.Weather}, f.Paths.Climate...))
}

// checkDistinct refuses a name that stands twice, in any letter case.
func checkDistinct(flag string, names []string) error {
	for i, name := range names {
		for _, earlier := range names[:i] {
			if strings.EqualFold(strings.TrimSpace(earlier), strings.TrimSpace(name)) {
				return usage.Errorf("%s: %q is named twice", flag, name)
			}
		}
	}
	return nil
}
