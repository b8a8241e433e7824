package main

import (
	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/study/ask"
)

func init() { commands = append(commands, whatifCommand) }

func whatifCommand() *cobra.Command {
	var (
		f      ask.Flags
		asJSON bool
	)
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
		RunE: func(cmd *cobra.Command, args []string) error { return runWhatif(cmd, args[0], &f, asJSON) },
	}
	flags := cmd.Flags()
	f.Given = flags.Changed
	addSetting(cmd, "control", "controls", "", "the `NAME` of a column that you set, such as a dose, and that is zero unless reported; may be repeated")
	flags.StringArrayVar(&f.Plans, "plan", nil, "an input's values by period, as `NAME=V,V,...`, where an empty one changes nothing; may be repeated")
	flags.StringVar(&f.From, "from", "", "a `DATE` in the first period of the plan (default that of the last count)")
	flags.StringVar(&f.Goal, "goal", "", "find a plan for a `GOAL`: least, most, hold, under or steady")
	flags.StringVar(&f.For, "for", "", "the `SPECIES` that the goal is about")
	flags.Float64Var(&f.Target, "target", 0, "the `RATE` at which to hold the species")
	flags.Float64Var(&f.Probability, "probability", 0.8, "the least chance `P` of being under the threshold in each period")
	flags.StringArrayVar(&f.Bounds, "bounds", nil, "an input that the goal may set, as `NAME=LEAST:MOST`; may be repeated (default each control, within its past range)")
	flags.StringArrayVar(&f.Prices, "price", nil, "the cost of a unit of an input, as `NAME=PRICE`; may be repeated (default 1)")
	flags.Float64Var(&f.Budget, "budget", 0, "the greatest total `COST` of the plan (default no limit)")
	flags.BoolVar(&asJSON, "json", false, "print one JSON object a site")
	addModelFlags(cmd)
	addReadFlags(cmd)
	return cmd
}

func runWhatif(cmd *cobra.Command, path string, flags *ask.Flags, asJSON bool) error {
	s, err := loadFileSettings(cmd)
	if err != nil {
		return err
	}
	question, err := flags.Question(s.Controls)
	if err != nil {
		return err
	}
	network, sites, err := readNetwork(cmd, s, path, sheet.Options{})
	if err != nil {
		return err
	}
	opt := ask.Options{File: path, JSON: asJSON, Out: cmd.OutOrStdout(), Notices: cmd.ErrOrStderr()}
	return ask.Run(cmd.Context(), network, sites, question, opt)
}
