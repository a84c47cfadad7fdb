//! How well fitted probabilities match binary outcomes. A row of several trials counts as that many people.

use crate::stats::distribution::chi_square_sf;

/// The people who share one fitted risk.
#[derive(Clone, Copy, Debug)]
struct Tie {
    risk: f64,
    people: f64,
    events: f64,
}

impl Tie {
    fn squared_errors(&self) -> f64 {
        self.events * (1.0 - self.risk).powi(2) + (self.people - self.events) * self.risk.powi(2)
    }

    fn deviance(&self) -> f64 {
        outcome_deviance(self.events, self.risk)
            + outcome_deviance(self.people - self.events, 1.0 - self.risk)
    }
}

/// The deviance of `count` people whose outcome had this `chance`.
fn outcome_deviance(count: f64, chance: f64) -> f64 {
    if count > 0.0 {
        -2.0 * count * libm::log(chance)
    } else {
        0.0
    }
}

/// Outcomes in order of their fitted risk.
pub struct Predictions(Vec<Tie>);

/// A group of people with similar fitted risks.
#[derive(Clone, Copy, Debug, Default)]
pub struct RiskGroup {
    pub people: f64,
    pub observed: f64,
    pub expected: f64,
}

/// The test of Hosmer and Lemeshow (1980). With fewer than three groups the p-value is NaN.
#[derive(Clone, Copy, Debug)]
pub struct HosmerLemeshow {
    pub statistic: f64,
    pub df: usize,
    pub p_value: f64,
}

impl Predictions {
    /// From each row's risk, proportion of events and people. The risks must ascend.
    pub fn new(rows: impl IntoIterator<Item = [f64; 3]>) -> Self {
        let mut ties: Vec<Tie> = Vec::new();
        for [risk, proportion, people] in rows {
            let events = people * proportion;
            match ties.last_mut() {
                // Rows with equal covariates can differ by rounding, and must still tie.
                Some(last) if risk - last.risk <= 1e-12 * last.risk.abs() => {
                    last.people += people;
                    last.events += events;
                }
                _ => ties.push(Tie {
                    risk,
                    people,
                    events,
                }),
            }
        }
        Self(ties)
    }

    fn sum(&self, term: impl Fn(&Tie) -> f64) -> f64 {
        self.0.iter().map(term).sum()
    }

    /// The mean squared difference between outcome and risk.
    pub fn brier(&self) -> f64 {
        self.sum(Tie::squared_errors) / self.sum(|tie| tie.people)
    }

    /// The area under the ROC curve: how often a case has a higher risk than a non-case, ties counting half.
    pub fn auc(&self) -> f64 {
        let (mut spared_below, mut concordant) = (0.0, 0.0);
        for tie in &self.0 {
            let spared = tie.people - tie.events;
            concordant += tie.events * (spared_below + spared / 2.0);
            spared_below += spared;
        }
        concordant / (spared_below * self.sum(|tie| tie.events))
    }

    /// Nagelkerke's R², given by how much the deviance lies below that of the null model.
    pub fn nagelkerke(&self, explained_deviance: f64) -> f64 {
        let residual = self.sum(Tie::deviance);
        let people = self.sum(|tie| tie.people);
        libm::expm1(-explained_deviance / people)
            / libm::expm1(-(residual + explained_deviance) / people)
    }

    /// At most `n_groups` groups, cut at the type-7 quantiles of the risks and closed above.
    pub fn groups(&self, n_groups: usize) -> Vec<RiskGroup> {
        let span = (self.sum(|tie| tie.people) - 1.0).max(f64::MIN_POSITIVE);
        let mut groups = vec![RiskGroup::default(); n_groups];
        let mut below = 0.0;
        for tie in &self.0 {
            let cuts_below =
                ((below * n_groups as f64 / span - 1e-9).ceil() - 1.0).max(0.0) as usize;
            let group = &mut groups[cuts_below.min(n_groups - 1)];
            group.people += tie.people;
            group.observed += tie.events;
            group.expected += tie.people * tie.risk;
            below += tie.people;
        }
        groups.retain(|group| group.people > 0.0);
        groups
    }
}

pub fn hosmer_lemeshow(groups: &[RiskGroup]) -> HosmerLemeshow {
    let (statistic, df) = (
        groups.iter().map(pearson_term).sum(),
        groups.len().saturating_sub(2),
    );
    HosmerLemeshow {
        statistic,
        df,
        p_value: if df > 0 {
            chi_square_sf(statistic, df as f64)
        } else {
            f64::NAN
        },
    }
}

fn pearson_term(group: &RiskGroup) -> f64 {
    (group.observed - group.expected).powi(2)
        / (group.expected * (1.0 - group.expected / group.people))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grouped_rows_score_like_their_people() {
        let people = [(0.2, 0.0), (0.2, 1.0), (0.2, 0.0), (0.7, 1.0), (0.7, 0.0)];
        let people = Predictions::new(people.map(|(risk, event)| [risk, event, 1.0]));
        let grouped = Predictions::new([[0.2, 1.0 / 3.0, 3.0], [0.7, 0.5, 2.0]]);
        for predictions in [people, grouped] {
            assert!((predictions.brier() - (0.04 + 0.64 + 0.04 + 0.09 + 0.49) / 5.0).abs() < 1e-14);
            // Of the six pairs, two are in order and three are tied.
            assert!((predictions.auc() - 3.5 / 6.0).abs() < 1e-14);
        }
    }

    #[test]
    fn groups_are_cut_at_quantiles_and_closed_above() {
        // R: table(cut(1:11, quantile(1:11, 0:5 / 5), include.lowest = TRUE)) is 3 2 2 2 2.
        let groups = Predictions::new((1..=11).map(|i| [f64::from(i) / 20.0, 0.0, 1.0])).groups(5);
        assert_eq!(
            groups.iter().map(|group| group.people).collect::<Vec<_>>(),
            [3.0, 2.0, 2.0, 2.0, 2.0]
        );
        assert_eq!(hosmer_lemeshow(&groups).df, 3);
    }
}
