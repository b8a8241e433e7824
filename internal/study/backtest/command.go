package backtest

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/progress"
	"github.com/forecastd/forecastd/internal/base/usage"
	"github.com/forecastd/forecastd/internal/network/replay"
)

// Flags are those of the backtest command.
type Flags struct {
	// Quantiles and Alerts are the files to write, or empty.
	Quantiles, Alerts string
	JSON              bool
	WarmUp            int
}

// Check refuses flags that are out of range, or that would overwrite the sheet.
func (f *Flags) Check(sheetPath string) error {
	switch {
	case f.WarmUp < 1:
		return usage.Errorf("--warm-up %d is too few; use 1 or more", f.WarmUp)
	case f.Quantiles == "-" || f.Alerts == "-":
		return usage.Errorf("the scores go to standard output; name a file for --quantiles and --alerts")
	case isOneFile(f.Quantiles, sheetPath) || isOneFile(f.Alerts, sheetPath):
		return usage.Errorf("that would overwrite the sheet %s; name another file", sheetPath)
	case isOneFile(f.Quantiles, f.Alerts):
		return usage.Errorf("--quantiles and --alerts name one file; give each its own")
	}
	return nil
}

// isOneFile reports whether two paths lead to one regular file, present or to come.
func isOneFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	if errFirst != nil || errSecond != nil {
		return a != "" && filepath.Clean(a) == filepath.Clean(b)
	}
	return first.Mode().IsRegular() && os.SameFile(first, second)
}

// Run backtests the sites, writes the files that the flags name, and prints the
// scores to out. It shows its progress on notices, if that is a terminal.
func (f *Flags) Run(ctx context.Context, network *replay.Network, sites []sheet.Site, out, notices io.Writer) (err error) {
	opt := Options{WarmUp: f.WarmUp}
	for _, output := range []struct {
		path   string
		writer *io.Writer
	}{
		{f.Quantiles, &opt.Quantiles},
		{f.Alerts, &opt.Alerts},
	} {
		if output.path == "" {
			continue
		}
		file, createErr := os.Create(output.path)
		if createErr != nil {
			return createErr
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		*output.writer = file
	}

	records := 0
	for _, site := range sites {
		records += len(site.Records)
	}
	bar := progress.New(notices, "replaying", records)
	opt.Progress = bar.Add
	report, err := Run(ctx, network, sites, opt)
	bar.Close()
	if err != nil {
		return err
	}
	if f.JSON {
		return json.NewEncoder(out).Encode(report)
	}
	_, err = io.WriteString(out, report.Text())
	return err
}
