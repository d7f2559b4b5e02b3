# Writes survey.csv, and R's fits of it to lm.csv. Run `Rscript lm.R` in this folder (R 4.2).
library(splines)
set.seed(1)
n <- 60
d <- data.frame(
  y = round(rnorm(n, 10), 3), x = round(runif(n, 1, 9), 3), z = round(rnorm(n), 3),
  a = round(rnorm(n, 1), 3), i = sample(1:9, n, TRUE), GNP = round(runif(n, 1, 5), 3),
  GNP.deflator = round(runif(n, 1, 5), 3), g = rep(c("p", "q", "r"), 20),
  h = rep(c("u", "v"), each = 3, times = 10), b = sample(c(TRUE, FALSE), n, TRUE)
)
d$a[c(4, 17, 30)] <- NA
d$g[c(8, 41)] <- NA
write.csv(d, "survey.csv", row.names = FALSE)

formulas <- c(
  "y ~ .", "log(y) ~ .", "y ~ . - x", "scale(y) ~ .", "log(GNP.deflator) ~ .",
  "log(`GNP.deflator`) ~ .", "y - a ~ x", "y / x ~ z", "y - x ~ .", "y^2 ~ x", "I(y > 10) ~ x",
  "y ~ (x + z + i)^2", "y ~ (x + z + g)**3", "y ~ x * g", "y ~ g / x", "y ~ g - 1", "y ~ 0 + g * h",
  "y ~ -1 + x", "y ~ x - 1 + 1", "y ~ x - 0", "y ~ x + -z", "y ~ x:g", "y ~ x:z + z:x + x",
  "y ~ x * z %in% i", "y ~ g + x %in% g", "y ~ (x + z) / i", "y ~ x / z / i", "y ~ x * z - x:z",
  "y ~ g * h * x", "y ~ (x - 1) * z", "y ~ x + g:h + g",
  "y ~ I(i^2)", "y ~ I(x^2 + 1)", "y ~ I(-x^2)", "y ~ I(x^-1)", "y ~ I(2^z^2)", "y ~ I(i^20)",
  "y ~ I(2 * i %% 3)", "y ~ I(x / 2 %/% 0.3)", "y ~ I(x * i %/% 2 %% 3)", "y ~ I(-i %% 4)",
  "y ~ I(x - i^2 %% 5)", "y ~ I(x * i %in% c(1, 2, 3))", "y ~ I(z + h %in% 'u')",
  "y ~ I(!i %in% c(2, 4))", "y ~ I(a > 0)", "y ~ I(x > 3 & z < 0)", "y ~ I(x > 7 | z < 0 & b)",
  "y ~ I(!b)", "y ~ I(x * !b)", "y ~ I(z + !x > 4 & b)",
  "y ~ I(b + b * x)", "y ~ I((x > 3) + (z > 0))", "y ~ I(g == 'q')",
  "y ~ I(x * (factor(i) == 3))", "y ~ I(log(a) > 0)", "y ~ I(exp(x > 4) * z)",
  "y ~ is.na(a)", "y ~ ifelse(is.na(a), 0, a)", "y ~ I(is.na(a) | a > 1)",
  "y ~ I(is.na(a) + (a > 1))", "y ~ I(is.na(g) + (log(z) > 0))", "y ~ ifelse(is.na(a), 2, a > 1)",
  "y ~ ifelse(a > 1, 'hi', 'lo')", "y ~ ifelse(x > 8, NA, z)", "y ~ ifelse(b, x, z)",
  "y ~ log(GNP.deflator) + GNP", "y ~ log(x, 10)", "y ~ log(x, base = 2)", "y ~ sqrt(x)",
  "y ~ log(a)", "y ~ pmax(x, z, i)", "y ~ pmin(a, 1)", "y ~ round(x, 1) + ceiling(z)",
  "y ~ scale(a)", "y ~ scale(x) + a", "y ~ scale(x, center = FALSE)", "y ~ scale(x, scale = F)",
  "y ~ scale(x, 2, 3)", "y ~ I(scale(x)^2)", "y ~ I(a - mean(a, na.rm = TRUE))",
  "y ~ I((x - min(x)) / sd(x))", "y ~ poly(x, 3)", "y ~ poly(x, 2) + a",
  "y ~ poly(i, 2, raw = TRUE)", "y ~ poly(x, 2):h", "y ~ bs(x, df = 5)",
  "y ~ bs(x, knots = c(3, 6), degree = 2)", "y ~ factor(i)", "y ~ as.factor(i) + x",
  "y ~ factor(g, levels = c('r', 'p', 'q'))", "y ~ relevel(factor(g), ref = 'q')",
  "y ~ relevel(factor(i), '3')", "y ~ factor(x > 4) * z", "y ~ as.numeric(b)",
  "y ~ C(factor(g), contr.sum)", "y ~ C(factor(g), contr.helmert)",
  "y ~ C(factor(i), contr.poly)", "y ~ C(factor(g), contr.SAS)",
  "y ~ 0 + C(factor(g), contr.sum)", "y ~ C(factor(g), contr.sum) * x"
)
digits <- function(v) paste(sprintf("%.13g", v), collapse = " ")
rows <- lapply(formulas, function(f) {
  fit <- suppressWarnings(lm(as.formula(f), d))
  data.frame(formula = f, nobs = nobs(fit), ssr = digits(deviance(fit)), coef = digits(coef(fit)))
})
write.csv(do.call(rbind, rows), "lm.csv", row.names = FALSE)
