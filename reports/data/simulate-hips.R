# Writes the three files hip-*-simulated.*: an invented country, its hospitals
# and their patients. Run it in this folder with R 4.2 or later.
set.seed(2025)

# A line from one corner to another, made rough by moving its midpoints.
border <- function(from, to, roughness = 0.16, depth = 5) {
  if (depth == 0) {
    return(rbind(from, to))
  }
  across <- c(from[2] - to[2], to[1] - from[1])
  middle <- (from + to) / 2 + runif(1, -roughness, roughness) * across
  rbind(
    head(border(from, middle, roughness, depth - 1), -1),
    border(middle, to, roughness, depth - 1)
  )
}

corners <- list(
  a = c(20, 150), b = c(130, 205), c = c(265, 170), d = c(305, 80),
  e = c(235, 15), f = c(110, 0), g = c(5, 55), h = c(125, 115), i = c(185, 100)
)
outlines <- c(North = "abciha", East = "cdeic", South = "efhie", West = "fgahf")
borders <- new.env()

# Each border is drawn once, so that neighbours share it.
side <- function(from, to) {
  if (from > to) {
    back <- side(to, from)
    return(back[rev(seq_len(nrow(back))), ])
  }
  name <- paste0(from, to)
  if (is.null(borders[[name]])) {
    borders[[name]] <- border(corners[[from]], corners[[to]])
  }
  borders[[name]]
}

feature <- function(region) {
  stops <- strsplit(outlines[[region]], "")[[1]]
  ring <- unique(do.call(rbind, Map(side, head(stops, -1), stops[-1])))
  ring <- rbind(ring, ring[1, ]) * 1000
  sprintf(
    paste0(
      '{"type":"Feature","properties":{"region":"%s"},',
      '"geometry":{"type":"Polygon","coordinates":[[%s]]}}'
    ),
    region, paste(sprintf("[%.0f,%.0f]", ring[, 1], ring[, 2]), collapse = ",")
  )
}

features <- paste(vapply(names(outlines), feature, ""), collapse = ",\n")
writeLines(
  c('{"type":"FeatureCollection","features":[', features, "]}"),
  "hip-regions-simulated.geojson"
)

hospitals <- data.frame(
  hospital = c(
    "Alderton", "Birchfield", "Cedar Bay", "Elmbridge", "Firwood", "Hazelmere",
    "Larch Hill", "Mapleford", "Oakhaven", "Rowandale", "Willowby", "Yewcastle"
  ),
  region = rep(names(outlines), each = 3),
  x = 1000 * c(85, 145, 205, 255, 225, 258, 160, 135, 185, 45, 85, 70),
  y = 1000 * c(158, 150, 158, 120, 88, 62, 80, 38, 35, 100, 85, 48)
)
volume <- c(520, 260, 190, 610, 330, 170, 240, 450, 200, 380, 290, 180)
delay <- c(-0.1, 0.12, 0.2, -0.22, 0.02, 0.1, 0.42, 0, 0.15, -0.05, 0.25, -0.2)
risk <- c(0, 0.05, 0, -0.15, 0.1, 0, 0.85, -0.05, 0, -0.55, 0.1, 0)
ward <- rnorm(nrow(hospitals), 0, 0.45)

years <- 2023:2025
plan <- expand.grid(at = seq_along(volume), year = years)
plan <- plan[rep(seq_len(nrow(plan)), rpois(nrow(plan), volume[plan$at])), ]
at <- plan$at
n <- length(at)
pick <- function(values, weights) sample(values, n, TRUE, weights)
happens <- function(log_odds) rbinom(n, 1, plogis(log_odds))

month <- pick(1:12, 1 + 0.15 * cos((1:12 - 1) * pi / 6))
elapsed <- plan$year - min(years) + month / 12
is_man <- runif(n) < 0.32
age <- round(60 + 42 * rbeta(n, 4.2 - 0.7 * is_man, 3.2))
frailty <- (age - 83) / 8 + 0.35 * is_man + rnorm(n)
health <- cut(frailty + rnorm(n), c(-Inf, -0.8, 2, Inf), FALSE)
winter <- 0.1 * (month %in% c(12, 1, 2)) + 0.14 * (month == 7)
fitness <- -frailty + ward[at] + rlogis(n)

patients <- data.frame(
  hospital = hospitals$hospital[at],
  year = plan$year,
  quarter = sprintf("%d-Q%d", plan$year, (month + 2) %/% 3),
  month = month.abb[month],
  sex = ifelse(is_man, "Men", "Women"),
  age = age,
  asa = c("I-II", "III", "IV-V")[health],
  dementia = happens(-1.2 + 0.6 * frailty),
  fracture = pick(c("Neck", "Trochanteric", "Shaft"), c(0.53, 0.39, 0.08)),
  hours = round(rlnorm(n, 3.2 + delay[at] + winter - 0.07 * elapsed, 0.5)),
  mobilised = happens(1.3 + ward[at] - 0.3 * frailty + 0.1 * elapsed),
  medicine = happens(0.1 - 1.2 * ward[at] + 0.3 * elapsed),
  stay = 1 + rnbinom(n, 5, mu = exp(2.1 + 0.08 * frailty + delay[at] / 3)),
  discharge = c("Nursing home", "Rehabilitation", "Home")[
    cut(fitness, c(-Inf, -1.3, 0.9, Inf), FALSE)
  ],
  died = happens(
    -3.4 + 0.06 * (age - 83) + 0.5 * is_man + 0.7 * (health - 1) + risk[at]
  )
)
patients$dementia[runif(n) < 0.04] <- NA
patients <- patients[order(elapsed, at), ]

save_csv <- function(table, file) {
  write.csv(table, file, row.names = FALSE, quote = FALSE, na = "")
}
save_csv(patients, "hip-patients-simulated.csv")
save_csv(hospitals, "hip-hospitals-simulated.csv")
