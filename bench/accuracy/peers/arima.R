# auto.arima (Hyndman and Khandakar 2008): a regression of ln(1 + rate) on one or
# two yearly harmonics, whichever has the lower AICc, with ARIMA errors.
# The search uses the exact likelihood.

suppressMessages(library(forecast))

fit_arima <- function(past) {
  fit <- function(k) {
    model <- auto.arima(past$value, xreg = harmonics(past$period, k), seasonal = FALSE, approximation = FALSE)
    model$harmonics <- k
    model
  }
  # A series that never moved gets a model without the harmonics, and no spread.
  if (var(past$value, na.rm = TRUE) == 0) NULL else lowest(1:2, fit, function(model) model$aicc)
}

# The fitted coefficients stay, and the filter runs on to the origin.
arima_quantiles <- function(model, past) {
  filtered <- Arima(past$value, model = model, xreg = harmonics(past$period, model$harmonics))
  future <- harmonics(max(past$period) + seq_len(leads), model$harmonics)
  ahead <- forecast(filtered, xreg = future, level = 80)
  deviation <- as.numeric(ahead$upper - ahead$mean) / qnorm(0.9)
  as.numeric(ahead$mean) + outer(deviation, qnorm(probabilities))
}

# The search is slow, and a long series changes little in one year.
forecast_each(fit_arima, arima_quantiles, growth = 1 / 3)
