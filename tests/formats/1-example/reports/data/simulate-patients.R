# Writes patients-simulated.csv and hospitals-simulated.csv. No real patient or
# hospital is behind them. Run it in this folder with R 4.2 or later.
set.seed(2026)

n_hospitals <- 60
hospitals <- data.frame(
  hospital = sprintf("H%02d", seq_len(n_hospitals)),
  effect = round(rnorm(n_hospitals, 0, 0.4), 3),
  exceptional = 0
)
# Three hospitals do not belong to the common distribution.
hospitals$effect[c(12, 41, 27)] <- c(1.4, 1.4, -1.4)
hospitals$exceptional[c(12, 41, 27)] <- 1

volume <- round(exp(runif(n_hospitals, log(60), log(900))))
frailty <- rnorm(n_hospitals)
at <- rep(seq_len(n_hospitals), volume)
n <- length(at)

patients <- data.frame(
  hospital = hospitals$hospital[at],
  age = pmax(30, pmin(100, round(rnorm(n, 74 + 3 * frailty[at], 11)))),
  sex = sample(c("f", "m"), n, replace = TRUE),
  conditions = rpois(n, exp(0.8 + 0.15 * frailty[at])),
  shock = rbinom(n, 1, plogis(-3.1 + 0.4 * frailty[at])),
  emergency = rbinom(n, 1, 0.6)
)
log_odds <- -5.7 + 0.04 * patients$age + 0.2 * (patients$sex == "m") +
  0.15 * patients$conditions + 2.6 * patients$shock +
  0.5 * patients$emergency + hospitals$effect[at]
patients$died <- rbinom(n, 1, plogis(log_odds))

save_csv <- function(table, file) {
  write.csv(table, file, row.names = FALSE, quote = FALSE)
}
save_csv(patients, "patients-simulated.csv")
save_csv(hospitals, "hospitals-simulated.csv")
