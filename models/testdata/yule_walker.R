# Makes yule_walker.json: Rscript yule_walker.R > yule_walker.json
set.seed(1)
n <- 60
x <- matrix(rnorm(3 * n), n)
for (t in 3:n) x[t, ] <- x[t, ] + 0.5 * x[t - 1, ] + 0.3 * x[t - 1, c(2, 3, 1)] - 0.3 * x[t - 2, c(1, 1, 2)]
x <- round(x, 2)
numbers <- function(v) paste0("[", paste(sprintf("%.15g", v), collapse = ","), "]")
fits <- sapply(c(1, 2, 5), function(p) {
  fit <- ar.yw(ts(x), aic = FALSE, order.max = p)
  ahead <- sweep(predict(fit, ts(x), n.ahead = 6, se.fit = FALSE), 2, colMeans(x))
  # ar.yw scales the innovation covariance by n / (n - 3(p + 1)).
  sprintf('{"order":%d,\n"coefficients":%s,\n"innovation":%s,\n"forecasts":%s}', p,
    numbers(aperm(fit$ar, 3:1)), numbers(fit$var.pred * (n - 3 * (p + 1)) / n), numbers(t(ahead)))
})
cat(sprintf('{"made_by":"%s",\n"x":%s,\n"fits":[\n%s]}\n', R.version.string, numbers(t(x)), paste(fits, collapse = ",\n")))
