package main

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/forecastd/forecastd/config"
)

// recordFile, which a folder need not have, gives data sets their steps and
// their peers' scores from an earlier run. Its columns are dataset, step, and
// one for each peer, whose cells may be empty.
const recordFile = "peers.csv"

// record is a row of the recordFile.
type record struct {
	step config.Step
	// wis is by peer.
	wis map[string]float64
}

// readFolder reads the named data sets, or with no names every clean sheet in
// the folder. Other tables may lie beside them.
func readFolder(folder string, names []string) ([]*dataSet, error) {
	records, err := readRecords(filepath.Join(folder, recordFile))
	if err != nil {
		return nil, err
	}
	if len(names) == 0 {
		names, err = cleanSheets(folder)
		if err != nil {
			return nil, err
		}
		// A recorded set whose sheet is missing must not drop out of the mean unnoticed.
		names = slices.AppendSeq(names, maps.Keys(records))
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("%s has no clean sheets; make them with forecastd tidy, as NAME.csv", folder)
	}
	var sets []*dataSet
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		set, err := readDataSet(folder, name, records[name])
		if err != nil {
			return nil, err
		}
		sets = append(sets, set)
	}
	return sets, nil
}

// cleanSheets returns the names of the CSV files whose first column is the time.
func cleanSheets(folder string) ([]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, entry := range entries {
		name, isCSV := strings.CutSuffix(entry.Name(), ".csv")
		if !isCSV || entry.IsDir() {
			continue
		}
		text, err := readText(filepath.Join(folder, entry.Name()))
		if err != nil {
			return nil, err
		}
		header, err := csv.NewReader(bytes.NewReader(text)).Read()
		if err == nil && header[0] == "time" {
			names = append(names, name)
		}
	}
	return names, nil
}

// readText reads a file without the byte order mark that spreadsheets add.
func readText(path string) ([]byte, error) {
	text, err := os.ReadFile(path)
	return bytes.TrimPrefix(text, []byte("\uFEFF")), err
}

// readRecords returns the rows of a recordFile by data set, or none if it is absent.
func readRecords(path string) (map[string]record, error) {
	records := map[string]record{}
	text, err := readText(path)
	if errors.Is(err, fs.ErrNotExist) {
		return records, nil
	}
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(rows) == 0 || len(rows[0]) < 2 || rows[0][0] != "dataset" || rows[0][1] != "step" {
		return nil, fmt.Errorf("%s: the header must begin with dataset,step", path)
	}
	for _, row := range rows[1:] {
		name := row[0]
		if _, twice := records[name]; twice {
			return nil, fmt.Errorf("%s: %q has two rows", path, name)
		}
		records[name], err = parseRecord(rows[0], row)
		if err != nil {
			return nil, fmt.Errorf("%s: %q: %w", path, name, err)
		}
	}
	return records, nil
}

func parseRecord(header, row []string) (record, error) {
	r := record{wis: map[string]float64{}}
	if err := r.step.UnmarshalText([]byte(row[1])); err != nil {
		return r, err
	}
	for column := 2; column < len(row); column++ {
		name, cell := header[column], row[column]
		if _, known := peerNamed(name); !known {
			return r, fmt.Errorf("the column %q names no peer", name)
		}
		if cell == "" {
			continue
		}
		wis, err := strconv.ParseFloat(cell, 64)
		if err != nil || !(wis > 0) || math.IsInf(wis, 0) {
			return r, fmt.Errorf("the score of %s is %q, not a positive number", name, cell)
		}
		r.wis[name] = wis
	}
	return r, nil
}
