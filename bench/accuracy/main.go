// Command accuracy scores the model on a folder of clean sheets, beside other
// forecasters, and tells how the scores move with the model's constants.
//
//	go run ./bench/accuracy [flags] FOLDER [SET...]
//
// docs/accuracy.md describes the folder and the method.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/forecastd/forecastd/internal/model/params"
)

// A measure scores the model, with the given constants, on the bench's data sets.
type measure func(ctx context.Context, b *bench, constants params.Params) (result, error)

// measures holds each measure by name. A measure's file adds it in an init function.
var measures = map[string]measure{}

// result is what a measure found.
type result struct {
	table table
	// losses holds the model's error on each row, lower being better. They are
	// what is compared when a constant changes.
	losses []loss
}

type loss struct {
	name  string
	value float64
}

// bench is what the measures work on.
type bench struct {
	sets    []*dataSet
	scripts scriptRunner
}

type options struct {
	measure   string
	set, vary []string
	by        float64
	list      bool
	scripts   scriptRunner
	// folder holds the sheets, and only names those to score, or none for all.
	folder string
	only   []string
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, pflag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "accuracy:", err)
		os.Exit(1)
	}
}

const usage = "usage: accuracy [flags] FOLDER [SET...]"

func parse(args []string, log io.Writer) (options, error) {
	opt := options{scripts: scriptRunner{log: log}}
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	measureNames := strings.Join(slices.Sorted(maps.Keys(measures)), ", ")

	flags := pflag.NewFlagSet("accuracy", pflag.ContinueOnError)
	flags.Usage = func() { fmt.Fprintf(log, "%s\n%s", usage, flags.FlagUsages()) }
	flags.StringVar(&opt.measure, "measure", "skill", "what to measure, by `NAME`: "+measureNames)
	flags.BoolVar(&opt.list, "constants", false, "list the model's constants, and stop")
	flags.StringSliceVar(&opt.set, "set", nil, "change constants together, each as `NAME=VALUE`, and report the change")
	flags.StringSliceVar(&opt.vary, "vary", nil, "lower and raise in turn the constants or groups with these `NAMES`, or all")
	flags.Float64Var(&opt.by, "by", 1.25, "the `FACTOR` by which --vary divides and multiplies")
	flags.StringSliceVar(&opt.scripts.wanted, "run", nil, "run these `PEERS` where the cache lacks them: auto.arima, hhh4, statsmodels, or all")
	flags.StringVar(&opt.scripts.cache, "cache", filepath.Join(cache, "forecastd-accuracy"), "the `FOLDER` that keeps the peers' forecasts")
	flags.StringVar(&opt.scripts.python, "python", "/usr/bin/python3", "the `PROGRAM` that has statsmodels")
	if err := flags.Parse(args); err != nil {
		return opt, err
	}

	switch {
	case opt.list:
		return opt, nil
	case flags.NArg() == 0:
		return opt, errors.New("name a folder of sheets; " + usage)
	case measures[opt.measure] == nil:
		return opt, fmt.Errorf("there is no measure %q; use one of %s", opt.measure, measureNames)
	case !(opt.by > 1):
		return opt, fmt.Errorf("--by %g varies nothing; use a factor above 1", opt.by)
	case opt.set != nil && opt.vary != nil:
		return opt, errors.New("use --set or --vary, not both")
	}
	opt.folder, opt.only = flags.Arg(0), flags.Args()[1:]
	return opt, opt.scripts.check()
}

func run(ctx context.Context, args []string, out, log io.Writer) error {
	opt, err := parse(args, log)
	if err != nil {
		return err
	}
	if opt.list {
		return constantsTable().write(out)
	}
	changed, err := withAssignments(opt.set)
	if err != nil {
		return err
	}
	varied, err := constantsNamed(opt.vary)
	if err != nil {
		return err
	}
	sets, err := readFolder(opt.folder, opt.only)
	if err != nil {
		return err
	}

	b := &bench{sets: sets, scripts: opt.scripts}
	take := func(constants params.Params) (result, error) { return measures[opt.measure](ctx, b, constants) }
	usual, err := take(params.Default())
	switch {
	case err != nil:
		return err
	case opt.set != nil:
		return reportChange(out, take, usual, changed)
	case opt.vary != nil:
		return reportVariations(out, take, usual, varied, opt.by)
	}
	return usual.table.write(out)
}
