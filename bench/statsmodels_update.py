#!/usr/bin/env python3
"""Compare the CPU time of one update in forecastd and in statsmodels.

    python3 bench/statsmodels_update.py

Needs Go and statsmodels. Both sides refit 3 species at every period from 60 to
520, choose the order, forecast 8 leads with intervals and judge stability.
forecastd is timed twice: the whole `backtest` command on the same counts, which
also reads the sheet and scores every forecast and two baselines, and the update
alone, which is BenchmarkUpdate in online/bench_test.go. They take turns, and the
median of each one's rounds is reported.
"""
import os
import resource
import statistics
import subprocess
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

# Idle BLAS threads spin, which would count against statsmodels.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from numpy.typing import NDArray
from statsmodels.tsa.api import VAR

ROUNDS = 5
SITES = 100
GO_UPDATES = 46_000


def community(periods: int) -> NDArray[np.float64]:
    """Return ln(1 + count) of three seasonal species, each depending on the next."""
    random = np.random.default_rng(1)
    x, rows = np.zeros(3), []
    for t in range(periods):
        x = 0.5 * x + 0.3 * np.roll(x, -1) + 0.3 * random.normal(size=3)
        rows.append(random.poisson(10 * np.exp(4 + np.sin(2 * np.pi * t / 52.1775) + x)))
    return np.log1p(np.array(rows, dtype=float))


def statsmodels_seconds(y: NDArray[np.float64]) -> float:
    origins = range(60, len(y))
    start = time.process_time()
    for origin in origins:
        fit = VAR(y[:origin]).fit(4, ic="aic")
        fit.forecast_interval(y[origin - fit.k_ar:origin], 8)
        fit.is_stable()
    return (time.process_time() - start) / len(origins)


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def process_seconds(*command: str | Path, prints: str) -> float:
    """Time a whole process, so that garbage collection counts too.

    It must print the given text, as a benchmark that matches nothing succeeds in no time.
    """
    start = children_seconds()
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    if prints not in output:
        raise SystemExit(f"{command[0]} did not print {prints!r}:\n{output}")
    return children_seconds() - start


def write_sheet(path: Path, y: NDArray[np.float64]) -> None:
    with path.open("w") as sheet:
        sheet.write("time,site,species,count\n")
        for site in range(SITES):
            for (week, species), value in np.ndenumerate(np.expm1(y)):
                sheet.write(f"{date(2010, 1, 4) + timedelta(weeks=week)},site {site},species {species},{value:.0f}\n")


def main() -> None:
    y, root = community(520), Path(__file__).resolve().parents[1]
    with tempfile.TemporaryDirectory() as scratch:
        program, benchmark, sheet = (Path(scratch) / name for name in ("forecastd", "online.test", "counts.csv"))
        subprocess.run(["go", "build", "-o", program, "./cmd/forecastd"], check=True, cwd=root)
        subprocess.run(["go", "test", "-c", "-o", benchmark, "./online"], check=True, cwd=root)
        write_sheet(sheet, y)
        backtest_flags = ["--step", "1w", "--leads", "8"]
        benchmark_flags = ["-test.run=^$", "-test.bench=Update/3species", f"-test.benchtime={GO_UPDATES}x"]
        rounds = [(
            statsmodels_seconds(y),
            process_seconds(program, "backtest", sheet, *backtest_flags, prints="WIS") / (SITES * len(y)),
            process_seconds(benchmark, *benchmark_flags, prints="ns/op") / GO_UPDATES,
        ) for _ in range(ROUNDS)]
    theirs, whole, alone = (statistics.median(side) for side in zip(*rounds))
    print(f"CPU for one update: statsmodels {theirs * 1e6:.0f} µs; forecastd backtest {whole * 1e6:.1f} µs, "
          f"{theirs / whole:.0f} times less; its update alone {alone * 1e6:.1f} µs, {theirs / alone:.0f} times less")


if __name__ == "__main__":
    main()
