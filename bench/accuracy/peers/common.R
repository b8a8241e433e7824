# What the R peers share. script.go describes their input and output, and runs each
# peer's script with this one in front of it.

arguments <- commandArgs(trailingOnly = TRUE)
per_year <- as.numeric(arguments[1])
leads <- as.integer(arguments[2])
probabilities <- as.numeric(arguments[-(1:2)])

# harmonics returns the sines and cosines of the first k yearly waves.
harmonics <- function(periods, k) {
  angles <- outer(2 * pi * periods / per_year, seq_len(k))
  waves <- cbind(sin(angles), cos(angles))
  colnames(waves) <- sprintf("%s%d", rep(c("sin", "cos"), each = k), seq_len(k))
  waves
}

# lowest returns the fit with the least criterion, or NULL if every one fails.
lowest <- function(candidates, fit, criterion) {
  fits <- lapply(candidates, function(candidate) {
    tryCatch(suppressWarnings(fit(candidate)), error = function(e) NULL)
  })
  fits <- Filter(function(f) !is.null(f) && is.finite(criterion(f)), fits)
  if (length(fits) == 0) NULL else fits[[which.min(sapply(fits, criterion))]]
}

# forecast_each forecasts every series alone. It refits once a year has passed and
# the series has grown by the share `growth`. Both functions are given only the
# past: a row for each period, NA where not counted.
# fit(past) returns a model or NULL. quantiles(model, past) returns a row for each
# lead. Until a model can be fitted, the quantiles of all past values stand in.
forecast_each <- function(fit, quantiles, growth = 0) {
  counts <- read.csv(file("stdin"))
  unfitted <- 0
  for (series in split(counts, counts$series)) {
    whole <- merge(data.frame(period = min(series$period):max(series$period)), series, all.x = TRUE)
    whole$value <- log1p(whole$count / whole$effort)
    model <- NULL
    refit_at <- -Inf
    for (origin in series$period[series$origin == 1]) {
      past <- whole[whole$period <= origin, ]
      if (origin >= refit_at) {
        refitted <- fit(past)
        if (!is.null(refitted)) model <- refitted
        refit_at <- origin + max(round(per_year), growth * nrow(past))
      }
      if (is.null(model)) {
        unfitted <- unfitted + 1
        q <- matrix(quantile(past$value, probabilities, na.rm = TRUE), leads, length(probabilities), byrow = TRUE)
      } else {
        q <- quantiles(model, past)
      }
      rows <- cbind(series$series[1], origin, seq_len(leads), pmax(q, 0))
      write.table(rows, sep = ",", row.names = FALSE, col.names = FALSE)
    }
  }
  if (unfitted > 0) message("no model could be fitted at ", unfitted, " origins")
}
