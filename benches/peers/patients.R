# Observed over expected deaths for each hospital, given age and sex.
library(data.table)
setDTthreads(0)

patients <- fread(
  "reports/data/patients.csv",
  select = c("hospital", "age", "sex", "died")
)
cells <- patients[
  , list(deaths = sum(died), people = .N),
  by = list(unit = hospital, age, sex)
]
cells[, risk := sum(deaths) / sum(people), by = list(age, sex)]
hospitals <- cells[
  , list(observed = sum(deaths), expected = sum(people * risk)),
  by = unit
]
hospitals[, estimate := observed / expected]
fwrite(hospitals, "mortality.units.csv")
