package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
)

// script is a peer in R or Python. Its arguments are the periods in a year, the
// number of leads and the probabilities. It reads CSV with the columns
//
//	site,series,period,count,effort,origin
//
// where series is a number, and origin is 1 in the periods to forecast from. For
// each of those and each lead it writes, with no header, a row of
//
//	series,origin's period,lead,quantiles of ln(1 + rate)...
//
// It must use nothing later than the origin, which TestPeersSeeOnlyThePast checks.
type script struct{ extension, source string }

// scriptRunner runs scripts, which can take hours, and keeps their forecasts.
type scriptRunner struct {
	// wanted names the peers that may be run, or is "all".
	wanted        []string
	cache, python string
	log           io.Writer
}

func (r scriptRunner) check() error {
	for _, name := range r.wanted {
		if _, known := peerNamed(name); !known && name != "all" {
			return fmt.Errorf("--run: there is no peer %q; see --help", name)
		}
	}
	return nil
}

// forecast returns a script's forecasts from the cache, running it first if they
// are absent and it is wanted. They are filed under a hash of the script and all
// that it is given, so a change to either is never answered from the cache.
func (r scriptRunner) forecast(ctx context.Context, p peer, set *dataSet, cases []scoredCase) (made forecasts, found bool, err error) {
	arguments, input := scriptArguments(set), scriptInput(set, cases)
	hash := sha256.Sum256(fmt.Append(nil, p.script.source, arguments, input))
	path := filepath.Join(r.cache, fmt.Sprintf("%s-%s-%x.csv", filepath.Base(set.name), p.name, hash[:8]))

	output, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		if !slices.Contains(r.wanted, p.name) && !slices.Contains(r.wanted, "all") {
			return nil, false, nil
		}
		fmt.Fprintf(r.log, "running %s on %s\n", p.name, set.name)
		output, err = r.run(ctx, p.script, arguments, input, path)
	}
	if err != nil {
		return nil, false, fmt.Errorf("%s: %w", p.name, err)
	}
	made, err = parseForecasts(output)
	if err != nil {
		return nil, false, fmt.Errorf("%s: %w", path, err)
	}
	return made, true, nil
}

// run runs a script and stores its output at path, whole or not at all.
func (r scriptRunner) run(ctx context.Context, s script, arguments []string, input, path string) ([]byte, error) {
	if err := os.MkdirAll(r.cache, 0o755); err != nil {
		return nil, err
	}
	scratch, err := os.MkdirTemp(r.cache, "running-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	source := filepath.Join(scratch, "peer"+s.extension)
	if err := os.WriteFile(source, []byte(s.source), 0o644); err != nil {
		return nil, err
	}

	program := "Rscript"
	if s.extension == ".py" {
		program = r.python
	}
	cmd := exec.CommandContext(ctx, program, append([]string{source}, arguments...)...)
	cmd.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1") // On small matrices, further threads only spin.
	cmd.Stdin = bytes.NewBufferString(input)
	cmd.Stderr = r.log
	output, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", program, err)
	}

	finished := filepath.Join(scratch, "forecasts.csv")
	if err := os.WriteFile(finished, output, 0o644); err != nil {
		return nil, err
	}
	return output, os.Rename(finished, path)
}

func scriptArguments(set *dataSet) []string {
	arguments := []string{fmt.Sprint(set.perYear), strconv.Itoa(leads)}
	for _, p := range probabilities {
		arguments = append(arguments, fmt.Sprint(p))
	}
	return arguments
}

func scriptInput(set *dataSet, cases []scoredCase) string {
	type seriesPeriod struct{ series, period int }
	isOrigin := map[seriesPeriod]int{}
	for _, c := range cases {
		isOrigin[seriesPeriod{c.series, c.origin}] = 1
	}
	text := []byte("site,series,period,count,effort,origin\n")
	for i, s := range set.series {
		// The prefix keeps a site called NA or 01 from being read as anything but a name.
		for _, p := range s.points {
			text = fmt.Appendf(text, "site-%s,%d,%d,%g,%g,%d\n", s.siteID, i, p.period, p.count, p.effort, isOrigin[seriesPeriod{i, p.period}])
		}
	}
	return string(text)
}

func parseForecasts(output []byte) (forecasts, error) {
	const keys = 3 // series, origin and lead
	reader := csv.NewReader(bytes.NewReader(output))
	reader.FieldsPerRecord = keys + len(probabilities)
	rows, err := reader.ReadAll()
	if err != nil {
		return nil, err
	}
	made := forecasts{}
	numbers := make([]float64, reader.FieldsPerRecord)
	for line, row := range rows {
		for i, cell := range row {
			numbers[i], err = strconv.ParseFloat(cell, 64)
			if err != nil {
				return nil, fmt.Errorf("line %d: %q is not a number", line+1, cell)
			}
		}
		made[question{int(numbers[0]), int(numbers[1]), int(numbers[2])}] = quantiles(numbers[keys:])
	}
	return made, nil
}
