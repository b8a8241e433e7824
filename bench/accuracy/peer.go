package main

import (
	"context"
	_ "embed"
	"fmt"
)

var (
	//go:embed peers/common.R
	commonR string
	//go:embed peers/arima.R
	arimaR string
	//go:embed peers/hhh4.R
	hhh4R string
	//go:embed peers/var.py
	varPy string
)

// peer is another forecaster: a baseline or a script.
type peer struct {
	name     string
	baseline baseline
	script   script
}

var peers = []peer{
	{name: "persistence", baseline: persistence},
	{name: "climatology", baseline: climatology},
	{name: "statsmodels", script: script{".py", varPy}},
	{name: "auto.arima", script: script{".R", commonR + arimaR}},
	{name: "hhh4", script: script{".R", commonR + hhh4R}},
}

func peerNamed(name string) (p peer, known bool) {
	for _, p := range peers {
		if p.name == name {
			return p, true
		}
	}
	return peer{}, false
}

// peerScores scores a peer on the cases. A script that is neither cached nor
// asked for is not found.
func (b *bench) peerScores(ctx context.Context, p peer, set *dataSet, cases []scoredCase) (s scores, found bool, err error) {
	var made forecasts
	if p.baseline != nil {
		made = p.baseline.forecast(set, cases)
	} else {
		made, found, err = b.scripts.forecast(ctx, p, set, cases)
		if err != nil || !found {
			return s, false, err
		}
	}
	s, err = set.score(cases, made)
	if err != nil {
		return s, false, fmt.Errorf("%s: %w", p.name, err)
	}
	return s, true, nil
}
