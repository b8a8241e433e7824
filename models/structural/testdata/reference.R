# Writes series.csv, and lavaan's fits to it in reference.csv.
library(lavaan)
set.seed(1)
n <- 150
u <- rnorm(n); z <- 0.4 * u + rnorm(n); w <- 0.6 * u - 0.4 * z + rnorm(n, 0, 0.7); x <- numeric(n)
for (t in 3:n) x[t] <- 0.7 * x[t - 1] - 0.45 * x[t - 2] + 0.2 * w[t] + 0.25 * w[t - 1] + rnorm(1, 0, 0.4)
d <- round(data.frame(u, z, w = 50 + 10 * w + rnorm(n, 0, 2), x = 3 + x + rnorm(n, 0, 0.15)), 3)
d$x[40] <- NA
write.csv(d, "series.csv", row.names = FALSE, na = "NaN", quote = FALSE)

# Lags 0 to `lags` are in the table, and growth depends on 0 to `used`.
fit <- function(lags, used, vx, vw) {
  t <- (lags + 1):(n - 1)
  rows <- do.call(cbind, lapply(0:lags, function(i) setNames(d[t - i, ], paste0(names(d), i))))
  rows$g <- d$x[t + 1] - d$x[t]
  seen <- names(rows); true <- toupper(seen); k <- length(true)
  error <- c(rep(c(0, 0, vw, vx), lags + 1), 2 * vx)
  model <- c(sprintf("%s =~ 1*%s; %s ~~ %g*%s; %s ~~ %s", true, seen, seen, error, seen, true, true),
    sprintf("g ~~ %g*x0", -vx), "W0 ~ eta*U0 + Z0; X0 ~ gamma*W0; U0 ~~ Z0",
    sprintf("G ~ beta%d*X%d + omega%d*W%d", 0:used, 0:used, 0:used, 0:used),
    "via := gamma*beta0; index := eta*(omega0 + gamma*beta0)")
  if (lags > 0) for (i in 5:(k - 1)) model <- c(model, paste(true[i], "~~", true[1:(i - 1)]))
  lavaan(paste(model, collapse = "\n"), na.omit(rows))
}
out <- NULL
put <- function(case, name, value) out <<- rbind(out, data.frame(case, name, value))
for (case in list(list("exact", 0, 0, 0), list("noisy", 0, 0.0225, 4), list("lagged", 1, 0.0225, 4))) {
  f <- fit(case[[2]], case[[2]], case[[3]], case[[4]])
  p <- parameterEstimates(f, standardized = TRUE)
  paths <- p[p$op == "~", ]; name <- paste0(paths$lhs, "~", paths$rhs)
  put(case[[1]], name, paths$est); put(case[[1]], paste("std", name), paths$std.lv); put(case[[1]], paste("se", name), paths$se)
  rest <- p[p$op == ":=" | p$op == "~~" & p$lhs == p$rhs & p$lhs %in% c("W0", "X0", "G"), ]
  put(case[[1]], rest$lhs, rest$est)
  put(case[[1]], c("chisq", "df", "pvalue"), as.numeric(fitMeasures(f, c("chisq", "df", "pvalue"))))
}
bic <- sapply(0:2, function(used) BIC(fit(2, used, 0.0225, 4)))
put("lagged", c("bic1", "bic2"), bic[2:3] - bic[1])
write.csv(out, "reference.csv", row.names = FALSE, quote = FALSE)
