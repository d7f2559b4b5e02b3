# Rscript transforms.R, in this folder, writes transforms.json.
library(plm)
library(splines)

set.seed(1)
panel <- expand.grid(year = 2001:2012, firm = c("a", "b", "c", "d"), stringsAsFactors = FALSE)
panel <- panel[sample(48, 41), ]
panel$x <- round(runif(41, 1, 9), 2)
panel$y <- round(panel$x + rnorm(41), 2)
panel$x[7] <- NA
indexed <- pdata.frame(cbind(panel, row = 1:41), index = c("firm", "year"))
in_order <- function(values) unname(as.matrix(values)[order(indexed$row), , drop = FALSE])
plain <- function(values) if (is.matrix(values)) values else as.numeric(values)
shifts <- lapply(with(list(x = indexed$x), list(
  "lag(x)" = lag(x), "lag(x, 0:3)" = lag(x, 0:3), "L(x, c(1, 4))" = lag(x, c(1, 4)),
  "lead(x)" = lead(x), "lead(x, 2)" = lead(x, 2), "lag(x, -1:1)" = lag(x, -1:1),
  "diff(x)" = diff(x), "d(x, 4)" = diff(x, 4), "lag(diff(log(x)), 2)" = lag(diff(log(x)), 2),
  "diff(x, differences=2)" = diff(diff(x))
)), function(values) in_order(plain(values)))
within <- plm(y ~ lag(y) + lag(x, 0:1), indexed, model = "within")

survey <- read.csv("survey.csv", na.strings = c("", "NA"))
new <- transform(survey[1:6, ], x = c(-3, 2.5, 4, 5, 8, 15))
formulas <- c(
  "ns(x, 3)", "ns(x, df = 1)", "ns(x, 7)", "ns(a, 4) + z", "ns(x, knots = 4)",
  "ns(x, knots = c(3, 6), Boundary.knots = c(2, 8))", "0 + ns(x, 4, intercept = TRUE)",
  "bs(z, knots = 0)", "bs(z, degree = 1, knots = quantile(z, c(0.3, 0.6)))",
  "cut(z, 3)", "cut(i, c(2, 3, 5, 7))", "cut(i, c(2, 3, 5, 7), include.lowest = TRUE)",
  "cut(i, c(-Inf, 3, 5, Inf), right = FALSE)", "cut(x, seq(0, 12, by = 4), labels = c('l', 'm', 'h'))",
  "cut(z, quantile(z), include.lowest = TRUE)", "cut(z, 4, labels = FALSE)",
  "interaction(g, h)", "interaction(h, i > 4, sep = '_') + z", "interaction(g, h, lex.order = TRUE)",
  "x + offset(z)", "g + offset(log(GNP)) + offset(2 * a)"
)
fits <- sapply(formulas, simplify = FALSE, function(terms) {
  fit <- lm(as.formula(paste("y ~", terms)), survey)
  list(
    names = names(coef(fit)), coef = unname(coef(fit)), se = unname(sqrt(diag(vcov(fit)))),
    fitted = unname(head(fitted(fit), 6)), nobs = nobs(fit),
    predicted = if (grepl("ns|offset", terms)) unname(predict(fit, new))
  )
})
chosen <- lm(y ~ poly(x, 2) + g, survey, subset = a > 1 & g != "p")

jsonlite::write_json(
  list(
    versions = paste(R.version.string, "plm", packageVersion("plm")),
    panel = as.list(panel), shifts = shifts, within = unname(coef(within)),
    new_x = new$x, fits = fits, subset = list(coef = unname(coef(chosen)), nobs = nobs(chosen))
  ),
  "transforms.json", digits = 12, auto_unbox = TRUE, na = "null", null = "null"
)
