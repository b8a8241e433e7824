# Rscript reference.R > reference.json
set.seed(1)
x <- round(as.numeric(arima.sim(list(ar = c(1.1, -0.5), ma = 0.5), 150)), 3)
x <- x - mean(x)
gappy <- replace(x, c(20:35, 90, 149), NA)
css <- function(p, q) arima(x, c(p, 0, q), include.mean = FALSE, method = "CSS", optim.control = list(reltol = 1e-14))
ahead <- function(x, ...) with(predict(arima(x, ..., include.mean = FALSE, transform.pars = FALSE) -> fit, 6), c(pred, se^2 / fit$sigma2))
yw <- ar.yw(x, FALSE, 3)
ols <- ar.ols(x, FALSE, 3, demean = FALSE, intercept = FALSE)
arma <- css(2, 1)
out <- list(
  x = x, pacf = pacf(x, 8, plot = FALSE)$acf,
  yw = c(yw$ar, yw$var.pred * (150 - 4) / 150), yw_cov = yw$asy.var.coef * (150 - 4) / 150,
  ols = c(ols$ar, ols$var.pred), ols_se = ols$asy.se.coef$ar,
  arma = c(arma$coef * c(1, 1, -1), arma$sigma2), arma_se = sqrt(diag(arma$var.coef)),
  psi = c(1, ARMAtoMA(c(1.1, -0.5), 0.5, 5)), moduli = sort(Mod(polyroot(c(1, -yw$ar)))),
  acf = ARMAacf(c(1.1, -0.5), c(0.5, 0.2), 4),
  ahead = ahead(x, c(2, 0, 1), fixed = c(1.1, -0.5, 0.5)),
  ahead_gaps = ahead(gappy, c(2, 0, 1), fixed = c(1.1, -0.5, 0.5)),
  ahead_differenced = ahead(gappy, c(1, 1, 0), seasonal = list(order = c(0, 1, 0), period = 4), fixed = 0.4))
cat("{", paste0('"', names(out), '": [', sapply(out, function(v) toString(signif(c(v), 12))), "]", collapse = ",\n"), "}\n")
