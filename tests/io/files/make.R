# Writes the R files in this folder: run `Rscript make.R` here.
# cement.xls and cement.ods come from `soffice --headless --convert-to xls` (and ods) on
# datasets/cement.csv.
cement <- read.csv("../../../datasets/cement.csv")
saveRDS(cement, "cement.rds")
model <- function(x) x
save(cement, model, file = "cement.rda", compress = "xz")
correlations <- cor(cement)
save(cement, correlations, file = "several.RData", compress = "bzip2")
saveRDS(ts(as.matrix(cement), start = 1990), "series.rds")
saveRDS(1:3, "vector.rds")
write.csv(cement, "write_csv.csv")
write.csv2(cement, "write_csv2.csv")
write.table(cement, "write_table.txt")

kinds <- data.frame(
  count = c(1L, NA, 3L), town = c("Zürich", NA, "NA"), flag = c(TRUE, NA, FALSE),
  level = factor(c("low", NA, "high"), levels = c("low", "high")),
  day = as.Date(c("2020-01-02", NA, "2020-03-04")), row.names = c("a", "b", "c")
)
kinds$series <- ts(c(1.5, NA, 2.5), start = 1990)
kinds$scaled <- scale(c(1, 2, 3))
kinds$sex <- structure(
  c(2, 1, 2), labels = c(male = 1, female = 2), class = c("haven_labelled", "vctrs_vctr", "double")
)
saveRDS(kinds, "kinds.rds")

# Sequences and as.character() are stored unexpanded, so they must be saved before they are used.
awkward <- data.frame(
  year = 2006:2001, code = as.character(c(10, NA, 30, 40, 50, 60)), y = c(1, 2, 3, 4, 7, 8),
  g = gl(3, 2), h = gl(3, 1, 6),
  berlin = as.POSIXct(paste0(2020:2025, "-01-01"), tz = "Europe/Berlin")
)
contrasts(awkward$g) <- contr.sum(3)
contrasts(awkward$h) <- "contr.helmert"
saveRDS(awkward, "awkward.rds")
bytes <- as.raw(1:4)
save(cement, bytes, file = "bytes.RData")

library(haven)
survey <- data.frame(wage = c(1.5, 2.5, NA, 4, 6, 3), fips = c("01", "02", "", "10", "20", "56"))
write_xpt(survey, "survey.xpt")
suppressWarnings(write_sas(survey, "survey.sas7bdat"))
system("gzip -nf survey.sas7bdat")
survey$union <- labelled(c(0, 1, 1, 0, 1, 1), c(no = 0, yes = 1))
survey$age <- labelled(c(25, 30, 35, 25, 30, 35), c("25" = 25, "30" = 30, "35 and over" = 35))
survey$year <- structure(1990:1995 + 0, format.stata = "%ty")
write_dta(survey, "survey.dta")
survey$income <- labelled_spss(c(10, 20, 997, 999, 30, -1), na_range = c(990, 999), na_values = -1)
write_sav(survey, "survey.sav")
saveRDS(survey, "survey.rds")
