#!/usr/bin/env python3
"""Compare the CPU time of one update in forecastd and in statsmodels.

    python3 bench/statsmodels_update.py

Needs Go and statsmodels. Both sides refit 3 species at every period from 60 to
520, choose the order, forecast 8 leads with intervals and judge stability.
forecastd's side is BenchmarkUpdate in online/bench_test.go. The two take turns,
and the best of each one's rounds is reported.
"""
import os
import resource
import subprocess
import tempfile
import time
from pathlib import Path

# Idle BLAS threads spin, which would count against statsmodels.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from numpy.typing import NDArray
from statsmodels.tsa.api import VAR

ROUNDS = 3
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


def forecastd_seconds(benchmark: Path) -> float:
    """Time the whole process, so that garbage collection counts too."""
    start = children_seconds()
    subprocess.run(
        [benchmark, "-test.run=^$", "-test.bench=Update/3species", f"-test.benchtime={GO_UPDATES}x"],
        check=True, stdout=subprocess.DEVNULL)
    return (children_seconds() - start) / GO_UPDATES


def main() -> None:
    y = community(520)
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Path(scratch) / "online.test"
        subprocess.run(["go", "test", "-c", "-o", benchmark, "./online"], check=True, cwd=Path(__file__).resolve().parents[1])
        rounds = [(statsmodels_seconds(y), forecastd_seconds(benchmark)) for _ in range(ROUNDS)]
    theirs, ours = (min(side) for side in zip(*rounds))
    print(f"CPU for one update: statsmodels {theirs * 1e6:.0f} µs, forecastd {ours * 1e6:.1f} µs, {theirs / ours:.0f} times less")


if __name__ == "__main__":
    main()
