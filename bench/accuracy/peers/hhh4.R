# hhh4 (Held, Höhle and Hofmann 2005): a count is negative binomial, with the mean
#
#   effort[t] * (lambda[t] * rate[t-1] + nu[t])
#
# where ln lambda and ln nu are each a constant plus yearly harmonics, as many as
# AIC chooses. Counts are rounded, as the distribution needs whole numbers.

suppressMessages(library(surveillance))
set.seed(1)
paths <- 2000

fit_hhh4 <- function(past) {
  effort <- ifelse(is.na(past$effort), 1, past$effort)
  counts <- sts(round(past$count))
  terms <- function(k) reformulate(c("1", colnames(harmonics(0, k))))
  fit <- function(k) {
    model <- hhh4(counts, list(
      ar = list(f = terms(k[1]), offset = matrix(effort / c(1, head(effort, -1)))),
      end = list(f = terms(k[2]), offset = matrix(effort)),
      family = "NegBin1",
      data = as.list(as.data.frame(harmonics(past$period, 2)))
    ))
    if (isTRUE(model$convergence)) model
  }
  lowest(list(c(0, 0), c(0, 1), c(0, 2), c(1, 1), c(1, 2)), fit, AIC)
}

# component returns lambda (part "ar") or nu (part "end") in a period.
component <- function(coefficients, part, period) {
  terms <- c("1" = 1, harmonics(period, 2)[1, ])
  exp(sum(terms * coefficients[paste0(part, ".", names(terms))], na.rm = TRUE))
}

# Paths are drawn from the origin's count, at the origin's effort.
hhh4_quantiles <- function(model, past) {
  origin <- past[nrow(past), ]
  coefficients <- coef(model)
  count <- rep(origin$count, paths)
  q <- matrix(0, leads, length(probabilities))
  for (lead in seq_len(leads)) {
    period <- origin$period + lead
    mean <- component(coefficients, "ar", period) * count + component(coefficients, "end", period) * origin$effort
    count <- rnbinom(paths, mu = pmin(mean, 1e12), size = 1 / coefficients[["overdisp"]])
    q[lead, ] <- quantile(log1p(count / origin$effort), probabilities)
  }
  q
}

forecast_each(fit_hhh4, hhh4_quantiles)
