# A logistic model with a random intercept for each hospital.
patients <- data.table::fread("reports/data/patients.csv")
fit <- glmmTMB::glmmTMB(
  died ~ age + sex + conditions + stays + shock + ptca + icd + cabg +
    (1 | hospital),
  data = patients, family = binomial
)
data.table::fwrite(
  list(n_rows = nobs(fit), log_likelihood = as.numeric(logLik(fit))),
  "mixed.summary.csv"
)
