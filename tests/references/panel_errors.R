# Write panel_errors.json: clubSandwich's CR3 and plm's Driscoll-Kraay errors on panel_errors.csv.
library(plm)
library(clubSandwich)

data <- subset(read.csv("panel_errors.csv"), firm != 29)  # a singleton
slopes <- function(v) unname(sqrt(diag(as.matrix(v)))[c("x", "z")])

jackknife <- function(fit, by) slopes(vcovCR(fit, cluster = data[[by]], type = "CR3"))
by_firm <- plm(y ~ x + z, data, index = c("firm", "year"))
# Effects that cross the clusters are regressors here, so that they count in H.
by_both <- plm(y ~ x + z + factor(year), data, index = c("firm", "year"))
cr3 <- list(
  list(effects = "", cluster = "firm", se = jackknife(lm(y ~ x + z, data), "firm")),
  list(effects = "", cluster = "state", weights = "w",
       se = jackknife(lm(y ~ x + z, data, weights = w), "state")),
  list(effects = "year", cluster = "firm", weights = "w",
       se = jackknife(lm(y ~ x + z + factor(year), data, weights = w), "firm")),
  list(effects = "firm", cluster = "firm", se = jackknife(by_firm, "firm")),
  list(effects = "firm", cluster = "state", se = jackknife(by_firm, "state")),
  list(effects = "firm + year", cluster = "firm", se = jackknife(by_both, "firm")),
  list(effects = "firm + year", cluster = "state", se = jackknife(by_both, "state"))
)

fits <- list(
  plm(y ~ x + z, data, index = c("firm", "year"), model = "pooling"),
  by_firm,
  plm(y ~ x + z, data, index = c("firm", "year"), effect = "twoways")
)
dk <- list()
for (at in 1:3) for (lags in list(NULL, 0, 3)) {
  case <- list(effects = c("", "firm", "firm + year")[at])
  case$maxlags <- lags
  case$se <- slopes(vcovSCC(fits[[at]], type = "HC0", maxlag = lags))
  dk[[length(dk) + 1]] <- case
}

versions <- sapply(c("plm", "clubSandwich"), function(name) format(packageVersion(name)))
jsonlite::write_json(list(versions = as.list(versions), CR3 = cr3, DK = dk), "panel_errors.json",
                     auto_unbox = TRUE, digits = NA, pretty = TRUE)
