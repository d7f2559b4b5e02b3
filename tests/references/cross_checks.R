# Writes cross_checks.json. From the repository's root: Rscript tests/references/cross_checks.R
suppressMessages({library(glmnet); library(rms)})
read <- function(name) read.csv(file.path("datasets", paste0(name, ".csv")))
shown <- function(x) capture.output(print(x))

# Converged fits with weights, an offset and penalty factors.
cement <- read("cement")
x <- as.matrix(cement[c("x1", "x2", "x3")])
w <- c(3, 1, 0.5, 2, 0, 4, 1, 1.5, 6, 1, 2, 0.25, 5)
factors <- c(x1 = 0, x2 = 1, x3 = 2.5)
exact <- function(...) {
  as.vector(coef(glmnet(x, cement$y, alpha = 0, lambda = 2, thresh = 1e-24, maxit = 1e8, ...)))
}
fit <- function(package, params, ...) list(package = package, params = unname(params), uses = I(c(...)))
fits <- list(
  fit("glmnet", exact(weights = w), "weights"),
  fit("glmnet", exact(offset = cement$x4), "offset"),
  fit("glmnet", exact(penalty.factor = factors), "penalty_factor"),
  fit("glmnet", exact(weights = w, offset = cement$x4, penalty.factor = factors),
      "weights", "offset", "penalty_factor"),
  fit("MASS", coef(MASS::lm.ridge(y ~ x1 + x2 + x3 + offset(x4), cement, lambda = 2)), "offset"),
  fit("rms", coef(ols(y ~ x1 + x2 + x3 + offset(x4), cement, penalty = 2)), "offset")
)

# What glmnet prints with its default threshold: for one lambda, and read off its default path.
models <- list(
  cement = "y ~ .", longley = "employed ~ .",
  macro = "realinv ~ realgdp + realcons + realgovt + realdpi + cpi + m1 + unemp"
)
defaults <- list()
for (name in names(models)) {
  frame <- model.frame(as.formula(models[[name]]), read(name))
  x <- as.matrix(frame[-1])
  path <- glmnet(x, frame[[1]], alpha = 0)
  add <- function(how, lambda, params, digits = 7) {
    defaults[[length(defaults) + 1]] <<- list(
      dataset = name, formula = models[[name]], how = how, lambda = lambda,
      printed = trimws(format(as.vector(params), digits = digits))
    )
  }
  for (lambda in signif(sd(frame[[1]]) * c(0.001, 0.01, 0.1, 1), 1)) {
    add("one", lambda, coef(glmnet(x, frame[[1]], alpha = 0, lambda = lambda)))
  }
  add("one", lambda / 100, coef(glmnet(x, frame[[1]], alpha = 0, lambda = lambda / 100)), 3)
  for (lambda in path$lambda[c(70, length(path$lambda))]) add("path", lambda, coef(path, s = lambda))
  for (lambda in signif(path$lambda[c(80, 95)], 1)) add("between", lambda, coef(path, s = lambda))
}

# How R prints matrices: both notations, and columns that do not fit a line.
set.seed(1)
matrices <- lapply(1:12, function(i) {
  values <- signif(rnorm(2 * i) * 10^sample(-6:9, 2 * i, TRUE), sample(1:9, 2 * i, TRUE))
  m <- matrix(values, 2, dimnames = list(c("a", strrep("b", i)), paste0("x", 1:i)))
  list(values = m, printed = shown(m))
})

# Least squares along R's eigenvectors, where the eigenvalues are tied.
x <- unname(as.matrix(expand.grid(0:1, 1:5, c(10, 20, 30))))
y <- round(rnorm(30) + drop(x %*% 1:3), 2)
z <- scale(x) / sqrt(29)
xi <- drop(t(eigen(t(z) %*% z)$vectors) %*% qr.solve(z, y - mean(y)))
factorial <- list(x = x, y = y, xi = xi, rss = deviance(lm(y ~ x)))

versions <- sapply(c("base", "glmnet", "MASS", "rms"), function(p) format(packageVersion(p)))
jsonlite::write_json(
  list(versions = as.list(versions), penalty = 2, weights = w, penalty_factor = as.list(factors),
       fits = fits, glmnet_defaults = defaults, matrices = matrices, factorial = factorial),
  "tests/references/cross_checks.json", auto_unbox = TRUE, digits = NA
)
