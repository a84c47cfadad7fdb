//! The table of units: observed and expected events, and random effects.

use super::cohort::Units;
use super::fitted::Fitted;
use crate::blocks::shared::columns::{flag_column, population_column};
use crate::locale::Text;
use crate::stats::distribution::critical_z;
use crate::stats::regression::{Family, Link, MixedFit};
use crate::stats::summary::{box_plot, sorted};
use crate::table::{Column, Table};

impl Fitted<'_> {
    pub fn units(&self) -> Option<Table> {
        let (cohort, units) = (self.cohort, self.cohort.units.as_ref()?);
        let predictor = self
            .mixed
            .as_ref()
            .map_or(&self.plain.predictor, |fit| &fit.predictor);
        let sizes = self.sums(units, |row| cohort.exposure(row));
        let expected = self.sums(units, |row| cohort.model.link.mean(predictor[row]).value);
        let observed: Vec<f64> = units
            .ranges
            .iter()
            .map(|rows| cohort.events(rows.clone()))
            .collect();
        let table = Table::new([
            units.source.as_keys("unit", units.names.clone()),
            population_column(sizes.iter().map(|&size| cohort.as_count(size))),
            self.observed(observed.iter().copied()),
            // A model with a term for the unit expects just what it observed, so this is not public.
            Column::numbers("expected", expected.clone()),
        ]);
        let each = 0..sizes.len();
        Some(match &self.mixed {
            Some(fit) => self.with_effects(
                table,
                fit,
                &self.sums(units, |row| self.residuals[row].fitted),
                &expected,
            ),
            None if cohort.model.family == Family::Gaussian => {
                let differences = each.map(|k| (observed[k] - expected[k]) / sizes[k]);
                table.with(
                    Column::numbers("estimate", differences)
                        .labelled(Text::phrase("glm-mean-residual")),
                )
            }
            None => table.with(
                Column::numbers("estimate", each.map(|k| observed[k] / expected[k]))
                    .labelled(Text::phrase("observed-over-expected")),
            ),
        })
    }

    fn sums(&self, units: &Units, value: impl Fn(usize) -> f64) -> Vec<f64> {
        units
            .ranges
            .iter()
            .map(|rows| self.cohort.total(rows.clone(), &value))
            .collect()
    }

    fn with_effects(
        &self,
        units: Table,
        fit: &MixedFit,
        predicted: &[f64],
        expected: &[f64],
    ) -> Table {
        let critical = critical_z(self.job.level());
        let estimates: Vec<f64> = fit.effects.iter().map(|effect| effect.estimate).collect();
        let limits: Vec<[f64; 2]> = fit
            .effects
            .iter()
            .map(|effect| {
                [
                    effect.estimate - critical * effect.se,
                    effect.estimate + critical * effect.se,
                ]
            })
            .collect();
        let whiskers =
            box_plot(&sorted(&estimates)).map(|plot| plot.lower_whisker..=plot.upper_whisker);
        let outliers = estimates.iter().map(|estimate| {
            whiskers
                .as_ref()
                .is_some_and(|range| !range.contains(estimate))
        });
        let name = match self.cohort.model.link {
            Link::Logit => Text::phrase("glm-effect-log-odds"),
            _ => Text::phrase("glm-effect"),
        };
        let ratios = predicted
            .iter()
            .zip(expected)
            .map(|(predicted, expected)| predicted / expected);
        units
            .with(Column::numbers("estimate", estimates.clone()).labelled(name))
            .with(Column::numbers(
                "se",
                fit.effects.iter().map(|effect| effect.se),
            ))
            .with(Column::numbers(
                "lower",
                limits.iter().map(|&[lower, _]| lower),
            ))
            .with(Column::numbers(
                "upper",
                limits.iter().map(|&[_, upper]| upper),
            ))
            .with(flag_column(limits.iter().copied(), 0.0))
            .with(Column::numbers("predicted", predicted.to_vec()))
            .with(Column::numbers("ratio", ratios).labelled(Text::phrase("glm-ratio-predicted")))
            .with(Column::booleans("outlier", outliers))
    }
}
