package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/study/whatif"
)

func init() { commands = append(commands, whatifCommand) }

// whatifFlags holds a question as it was typed.
type whatifFlags struct {
	whatif.Question
	plans, bounds, prices []string
	from                  string
	asJSON                bool
}

func whatifCommand() *cobra.Command {
	var f whatifFlags
	cmd := &cobra.Command{
		Use:   "whatif FILE",
		Short: "Forecast under a plan of sprays or weather, or find the best plan",
		Long: `Forecast each site under a plan of control or covariate values, beside its
forecast without the plan. A plan starts in the period of the last count, and a
value acts from the period after its own. Or find a plan, with --goal:

  least, most  make a species least or most abundant
  hold         hold it at the rate of --target
  under        keep it under its threshold with --probability, at least cost
  steady       give the feedback rule under which it fluctuates least

With neither, print the controls' effects. Effects are estimated from the sheet's
own history, not from an experiment, so an input must have varied there.`,
		Example: `  forecastd simulate --sites 1 --spray > sprayed.csv
  forecastd whatif sprayed.csv --control spray --plan spray=1,0,1
  forecastd whatif sprayed.csv --control spray --plan temperature=,28,28
  forecastd whatif sprayed.csv --control spray --goal under --threshold "Cydia pomonella=20"
  forecastd whatif sprayed.csv --control spray --goal least --for "Cydia pomonella" --budget 3`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	addSetting(cmd, "control", "controls", "", "the `NAME` of a column that you set, such as a dose, and that is zero unless reported; may be repeated")
	flags.StringArrayVar(&f.plans, "plan", nil, "an input's values by period, as `NAME=V,V,...`, where an empty one changes nothing; may be repeated")
	flags.StringVar(&f.from, "from", "", "a `DATE` in the first period of the plan (default that of the last count)")
	flags.StringVar(&f.Goal, "goal", "", "find a plan for a `GOAL`: least, most, hold, under or steady")
	flags.StringVar(&f.Species, "for", "", "the `SPECIES` that the goal is about")
	flags.Float64Var(&f.Target, "target", 0, "the `RATE` at which to hold the species")
	flags.Float64Var(&f.Probability, "probability", 0.8, "the least chance `P` of being under the threshold in each period")
	flags.StringArrayVar(&f.bounds, "bounds", nil, "an input that the goal may set, as `NAME=LEAST:MOST`; may be repeated (default each control, within its past range)")
	flags.StringArrayVar(&f.prices, "price", nil, "the cost of a unit of an input, as `NAME=PRICE`; may be repeated (default 1)")
	flags.Float64Var(&f.Budget, "budget", 0, "the greatest total `COST` of the plan (default no limit)")
	flags.BoolVar(&f.asJSON, "json", false, "print one JSON object a site")
	addModelFlags(cmd)
	addReadFlags(cmd)
	return cmd
}

func (f *whatifFlags) run(cmd *cobra.Command, path string) error {
	s, err := loadSettings(cmd)
	if err != nil {
		return err
	}
	if err := errors.Join(f.parse(), f.check(cmd, s)); err != nil {
		return usageError{err}
	}
	sites, err := readSheet(cmd, s, path)
	if err != nil {
		return err
	}
	answered := 0
	for _, site := range sites {
		answer, err := f.ask(s, site)
		switch {
		case err != nil && len(sites) == 1:
			return fmt.Errorf("%s: %w", site.Name, err)
		case err != nil:
			tell(cmd, "notice: leaving out %s: %v", site.Name, err)
			continue
		case f.asJSON:
			err = json.NewEncoder(cmd.OutOrStdout()).Encode(answer)
		default:
			if answered > 0 {
				fmt.Fprintln(cmd.OutOrStdout())
			}
			err = answer.Print(cmd.OutOrStdout())
		}
		if answered++; err != nil {
			return err
		}
	}
	if answered == 0 {
		return fmt.Errorf("no site in %s can answer that", path)
	}
	return nil
}

func (f *whatifFlags) ask(s *settings, site sheet.Site) (*whatif.Answer, error) {
	state, periods, err := foldSite(s.Config, site)
	if err != nil {
		return nil, err
	}
	return whatif.Ask(s.Config, state.Forecast(site.Name), periods, f.Question)
}

// parse fills in the parts of the question that flags give as text.
func (f *whatifFlags) parse() error {
	f.Plan, f.Bounds, f.Prices = map[string][]float64{}, map[string][2]float64{}, map[string]float64{}
	for _, text := range f.plans {
		name, values := namedNumbers(text, ",")
		if values == nil || f.Plan[name] != nil {
			return fmt.Errorf("--plan %q: give each input once, with its values, such as spray=1,0,1", text)
		}
		f.Plan[name] = values
	}
	for _, text := range f.bounds {
		name, values := namedNumbers(text, ":")
		if len(values) != 2 || !(values[0] <= values[1]) || f.Plan[name] != nil {
			return fmt.Errorf("--bounds %q: give an input that is not in --plan, with its least and most, such as spray=0:2", text)
		}
		f.Bounds[name] = [2]float64(values)
	}
	for _, text := range f.prices {
		name, values := namedNumbers(text, ",")
		if len(values) != 1 || !(values[0] > 0) {
			return fmt.Errorf("--price %q: give an input and a price above zero, such as spray=40", text)
		}
		f.Prices[name] = values[0]
	}
	if f.from != "" {
		from, err := ingest.ParseTime(f.from)
		if err != nil {
			return fmt.Errorf("--from %w", err)
		}
		f.From = &from
	}
	return nil
}

// namedNumbers reads NAME=1,2,3, with NaN for an empty place. The numbers are
// nil if the text is anything else.
func namedNumbers(text, separator string) (name string, numbers []float64) {
	at := strings.LastIndex(text, "=")
	if at < 1 || at == len(text)-1 {
		return "", nil
	}
	for field := range strings.SplitSeq(text[at+1:], separator) {
		x, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if strings.TrimSpace(field) == "" {
			x = math.NaN()
		} else if err != nil || !(math.Abs(x) <= 1e15) {
			return "", nil
		}
		numbers = append(numbers, x)
	}
	return strings.TrimSpace(text[:at]), numbers
}

// check refuses flags that would otherwise be ignored, or that are out of range.
func (f *whatifFlags) check(cmd *cobra.Command, s *settings) error {
	searches := []string{"least", "most", "hold", "under"}
	goals := append(slices.Clip(searches), "steady")
	if f.Goal != "" && !slices.Contains(goals, f.Goal) {
		return fmt.Errorf("--goal %q: use one of %s", f.Goal, strings.Join(goals, ", "))
	}
	for _, flag := range []struct {
		name  string
		goals []string
	}{{"for", goals}, {"bounds", goals}, {"price", searches}, {"budget", searches}, {"target", []string{"hold"}}, {"probability", []string{"under"}}} {
		if cmd.Flags().Changed(flag.name) && !slices.Contains(flag.goals, f.Goal) {
			return fmt.Errorf("--%s needs --goal %s", flag.name, strings.Join(flag.goals, "|"))
		}
	}
	for name := range f.Prices {
		if _, bounded := f.Bounds[name]; !bounded && !slices.Contains(s.Controls, name) {
			return fmt.Errorf("--price: %q is neither a control nor in --bounds", name)
		}
	}
	if !cmd.Flags().Changed("budget") {
		f.Budget = math.Inf(1)
	}
	switch {
	case len(s.Controls)+len(f.bounds) == 0 && (f.Goal != "" || len(f.plans) == 0):
		return errors.New("name the column that you can set with --control, or give a --plan for a covariate")
	case f.Goal == "steady" && (len(f.plans) > 0 || f.from != ""):
		return errors.New("--goal steady gives a rule, and takes no --plan or --from")
	case f.Goal == "hold" && !(cmd.Flags().Changed("target") && f.Target >= 0 && f.Target <= 1e15):
		return errors.New("--goal hold needs a --target rate of zero or more")
	case !(f.Probability >= 0.5 && f.Probability <= 0.999):
		return fmt.Errorf("--probability %v is out of range; use 0.5 to 0.999", f.Probability)
	case !(f.Budget >= 0):
		return fmt.Errorf("--budget %v is out of range; use zero or more", f.Budget)
	}
	return nil
}
