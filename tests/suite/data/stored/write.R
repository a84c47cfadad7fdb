# Writes the files named haven.*, with invented figures. Run it in this folder.
library(haven)

stays <- data.frame(
  area = c("01001", "12", "NA", "Zürich"),
  sex = labelled(c(2, 1, 2, 1), c(Male = 1, Female = 2)),
  deaths = c(12, 316.995, NA, -0.1),
  day = as.Date(c("2024-02-29", "1959-12-31", NA, "2023-01-01")),
  moment = as.POSIXct("2024-03-01 08:30:15", tz = "UTC") + c(0, 60, NA, 55785)
)
attr(stays$deaths, "label") <- "Décès à l’hôpital"

spss <- stays
spss$deaths <- labelled_spss(
  c(12, 316.995, 999, -0.1), c(Unknown = 999),
  na_values = 999, label = attr(stays$deaths, "label")
)
write_sav(spss, "haven.sav")
write_sav(spss, "haven.zsav", compress = "zsav")

stata <- stays
stata$deaths[3] <- tagged_na("a")
write_dta(stata, "haven.dta")

# Value labels are no part of a SAS data set.
sas <- stays
sas$sex <- as.character(as_factor(sas$sex))
write_sas(sas, "haven.sas7bdat")
write_xpt(sas, "haven.xpt", name = "STAYS")
