# Rscript reference.R > reference.json
set.seed(2)
n <- 60
x <- matrix(2, n, 3)
for (t in 2:n) x[t, ] <- 2 + rbind(c(.6, -.3, 0), c(.3, .5, 0), c(0, -.4, .2)) %*% (x[t - 1, ] - 2) + rnorm(3, sd = .4) + rnorm(1, sd = .2)
counts <- round(expm1(x))
y <- log1p(counts)
two <- ar.yw(ts(y), FALSE, 2)
one <- ar.yw(ts(y), FALSE, 1)
b <- one$ar[1, , ]
q <- one$var.pred * (n - 3 * 2) / n
sigma <- matrix(solve(diag(9) - b %x% b, c(q)), 3)
share <- eigen(abs(cor(y)))$values / 3
entropy <- 1 + sum(share * log(share)) / log(3)
common <- function(r) ((1 + 2 * r) * log(1 + 2 * r) + 2 * (1 - r) * log(1 - r)) / (3 * log(3)) - entropy
out <- list(
  counts = counts, coefficients = aperm(two$ar, 3:1), innovation = two$var.pred * (n - 3 * 3) / n,
  stability = c(max(Mod(eigen(b)$values)), det(b)^2, -sum(diag(q)) / sum(diag(sigma))), stationary = sigma,
  coherence = c(uniroot(common, c(1e-6, .999), tol = 1e-13)$root, entropy))
cat("{", paste0('"', names(out), '": [', sapply(out, function(v) toString(signif(c(v), 12))), "]", collapse = ",\n"), "}\n")
