package web

import (
	"context"

	"github.com/forecastd/forecastd/internal/network/problems"
)

// noProblems stands in for the daemon, whose own tests cover the list and its page.
type noProblems struct{ Problems }

func (noProblems) Latest() problems.List                             { return problems.List{} }
func (noProblems) Outcome(context.Context, string, []uint64) Outcome { return Outcome{} }
