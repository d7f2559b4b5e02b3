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
