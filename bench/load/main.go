// Command load measures a built forecastd under load, on loopback.
//
//	go run ./bench/load drain|latency|history|scale|steady|weather|regions [flags]
//
// docs/performance.md says what each measures.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
)

// bench is one measurement's settings.
type bench struct {
	out    io.Writer
	binary string
	// dir is scratch space, on the disk being measured.
	dir          string
	sites, weeks int
}

type measurement struct {
	run          func(*bench, context.Context) error
	sites, weeks int
}

var measurements = map[string]measurement{
	"drain":   {(*bench).drain, 1000, 200},
	"latency": {(*bench).latency, 1000, 104},
	"history": {(*bench).history, 50, 10_000},
	"scale":   {(*bench).scale, 100_000, 52},
	"steady":  {(*bench).steady, 100_000, 12},
	"regions": {(*bench).regions, 10_000, 78},
	"weather": {(*bench).weather, 1000, 260},
}

func main() {
	if len(os.Args) < 2 || measurements[os.Args[1]].run == nil {
		fmt.Fprintln(os.Stderr, "usage: load drain|latency|history|scale|steady|weather|regions [-forecastd PATH] [-dir DIR] [-sites N] [-weeks N]")
		os.Exit(2)
	}
	if err := run(measurements[os.Args[1]], os.Args[2:]); err != nil {
		fmt.Fprintln(os.Stderr, "load:", err)
		os.Exit(1)
	}
}

func run(m measurement, args []string) (err error) {
	b := &bench{out: os.Stdout}
	flags := flag.NewFlagSet("load", flag.ExitOnError)
	flags.StringVar(&b.binary, "forecastd", "./forecastd", "the built program")
	flags.StringVar(&b.dir, "dir", "", "where to keep data while measuring (default: the temporary directory)")
	flags.IntVar(&b.sites, "sites", m.sites, "the number of sites")
	flags.IntVar(&b.weeks, "weeks", m.weeks, "the weeks of counts for each")
	if err := flags.Parse(args); err != nil {
		return err
	}
	if b.dir, err = os.MkdirTemp(b.dir, "forecastd-load-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	return m.run(b, ctx)
}
