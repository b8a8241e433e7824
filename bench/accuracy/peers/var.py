"""statsmodels' vector autoregression of a site's ln(1 + rate), with two yearly harmonics.

AIC chooses the order, gaps are interpolated within the past, and the model is
refitted every 8 periods. script.go describes the input and output.
"""
import sys
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import norm
from statsmodels.tsa.api import VAR
from statsmodels.tsa.ar_model import ar_select_order
from statsmodels.tsa.vector_ar.var_model import forecast, forecast_cov, ma_rep

Array = NDArray[np.float64]

PER_YEAR, LEADS = float(sys.argv[1]), int(sys.argv[2])
NORMAL_QUANTILES = norm.ppf([float(p) for p in sys.argv[3:]])
MAX_ORDER, REFIT_PERIODS = 4, 8


class Model(NamedTuple):
    series: list[int]
    lags: Array  # by lag, then series and series
    season: Array  # by term, then series
    noise: Array


def season_terms(periods: NDArray[np.int64]) -> Array:
    angles = np.outer(2 * np.pi * periods / PER_YEAR, [1, 2])
    return np.column_stack([np.ones(len(periods)), np.sin(angles), np.cos(angles)])


def fit_together(past: pd.DataFrame) -> Model:
    fit = VAR(past.to_numpy(), exog=season_terms(past.index.to_numpy())[:, 1:]).fit(MAX_ORDER, ic="aic")
    return Model(list(past.columns), fit.coefs, fit.coefs_exog.T, fit.sigma_u)


def fit_alone(past: pd.DataFrame, series: int) -> Model:
    terms = season_terms(past.index.to_numpy())[:, 1:]
    fit = ar_select_order(past[series].to_numpy(), MAX_ORDER, ic="aic", exog=terms).model.fit()
    constant, lags, waves = np.split(fit.params, [1, len(fit.params) - terms.shape[1]])
    return Model([series], lags.reshape(-1, 1, 1), np.append(constant, waves)[:, None], np.array([[fit.sigma2]]))


def fit_site(past: pd.DataFrame) -> list[Model]:
    """VAR refuses a single series, a constant one and collinear ones; those are fitted alone."""
    moving = [series for series in past.columns if past[series].nunique() > 1]
    try:
        return [fit_together(past[moving])] + [fit_alone(past, series) for series in past.columns.difference(moving)]
    except (ValueError, np.linalg.LinAlgError):
        return [fit_alone(past, series) for series in past.columns]


def quantiles(model: Model, past: pd.DataFrame) -> Array:
    """Return quantiles by series, lead and probability."""
    size = len(model.series)
    lags = model.lags if len(model.lags) else np.zeros((1, size, size))
    future = season_terms(past.index[-1] + np.arange(1, LEADS + 1))
    mean = forecast(past[model.series].to_numpy(), lags, model.season, LEADS, future)
    variance = np.diagonal(forecast_cov(ma_rep(lags, LEADS), model.noise, LEADS), axis1=1, axis2=2)
    return np.maximum(0, mean.T[:, :, None] + np.sqrt(variance.T)[:, :, None] * NORMAL_QUANTILES)


def forecast_site(site: pd.DataFrame) -> None:
    values = site.pivot(index="period", columns="series", values="value")
    values = values.reindex(range(values.index[0], values.index[-1] + 1))
    models: list[Model] = []
    fitted_at, fitted_series = -np.inf, 0
    for origin in sorted(set(site.period[site.origin == 1])):
        past = values.loc[:origin].dropna(axis=1, how="all").interpolate(limit_direction="both")
        if origin - fitted_at >= REFIT_PERIODS or len(past.columns) > fitted_series:
            models, fitted_at, fitted_series = fit_site(past), origin, len(past.columns)
        for model in models:
            for series, by_lead in zip(model.series, quantiles(model, past)):
                for lead, row in enumerate(by_lead, 1):
                    print(series, origin, lead, *row, sep=",")


def main() -> None:
    counts = pd.read_csv(sys.stdin)
    counts["value"] = np.log1p(counts["count"] / counts["effort"])
    for _, site in counts.groupby("site"):
        forecast_site(site)


if __name__ == "__main__":
    main()
