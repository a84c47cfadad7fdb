# Each hospital's expected deaths, from a logistic model of all admissions.
library(data.table)

admissions <- fread("reports/data/admissions.csv", stringsAsFactors = TRUE)
model <- glm(
  died ~ age + sex + conditions + emergency + diagnosis,
  family = binomial, data = admissions
)
admissions$risk <- fitted(model)
hospitals <- admissions[
  , list(observed = sum(died), expected = sum(risk)),
  by = list(unit = hospital)
]
fwrite(hospitals, "risk.units.csv")
