//! The tables of units and of random intercepts.

use super::cohort::{Cohort, exposure};
use super::expectation::Expectation;
use super::fitted::{Fitted, no_valid_fit};
use super::groups::Groups;
use super::state::State;
use crate::blocks::shared::columns::{flag_column, population_column};
use crate::diagnostic::Result;
use crate::locale::{Format, Text};
use crate::stats::distribution::critical_z;
use crate::stats::regression::{Family, Link, MixedFit, Observations, boundary_p_value};
use crate::stats::summary::{box_plot, sorted};
use crate::table::{Column, Role, Table};

impl Cohort<'_> {
    /// A column of sums of the response, which are counts unless the family is gaussian.
    pub fn observed(&self, sums: impl Iterator<Item = f64>) -> Column {
        let role = if self.model.family == Family::Gaussian {
            Role::Derived
        } else {
            Role::Count
        };
        Column::numbers("observed", sums).role(role)
    }

    /// What the `units` of `data` are expected to have by this `predictor`, against what they have, if that is known.
    pub fn unit_table(&self, units: &Groups, data: &Observations, predictor: &[f64]) -> Table {
        let sums =
            |value: &dyn Fn(usize) -> f64| units.totals(|row| data.weights[row] * value(row));
        let sizes = sums(&|row| exposure(self.model, data.offset[row]));
        let expected = sums(&|row| self.model.link.mean(predictor[row]).value);
        let table = Table::new([
            units.source.as_keys("unit", units.names.clone()),
            population_column(sizes.iter().map(|&size| self.as_count(size))),
        ]);
        // A model with a term for the unit's region can expect just what it observed, so this is not public.
        let expectation = Column::numbers("expected", expected.clone());
        if data.response.is_empty() {
            return table.with(expectation);
        }
        let observed = Vec::from_iter(
            sums(&|row| data.response[row])
                .into_iter()
                .map(|sum| self.as_count(sum)),
        );
        let each = 0..sizes.len();
        let estimate = if self.model.family == Family::Gaussian {
            Column::numbers(
                "estimate",
                each.map(|k| (observed[k] - expected[k]) / sizes[k]),
            )
            .labelled(Text::phrase("glm-mean-residual"))
        } else {
            Column::numbers("estimate", each.map(|k| observed[k] / expected[k]))
                .labelled(Text::phrase("observed-over-expected"))
        };
        table
            .with(self.observed(observed.into_iter()))
            .with(expectation)
            .with(estimate)
    }
}

impl Fitted<'_> {
    /// The table of the units, and whether terms of theirs were left out of what they are expected to have.
    pub fn units(&self, units: &Groups, state: &State) -> Result<(Table, bool)> {
        let cohort = self.cohort;
        let expectation = Expectation::without(&units.grouping, cohort, state)
            .ok_or_else(|| no_valid_fit(self.job))?;
        let mut table =
            cohort.unit_table(units, &cohort.data, &expectation.of_cohort(cohort, state));
        if let (Some(fit), Some(place)) = (&self.mixed, cohort.intercept_of_units) {
            let predicted =
                units.totals(|row| cohort.data.weights[row] * self.residuals.fitted[row]);
            table = self.with_effects(table, fit, place, &predicted)?;
        }
        Ok((table, expectation.own_terms.contains(&true)))
    }

    fn with_effects(
        &self,
        units: Table,
        fit: &MixedFit,
        place: usize,
        predicted: &[f64],
    ) -> Result<Table> {
        let (critical, effects) = (critical_z(self.job.level()), &fit.effects[place]);
        let estimates: Vec<f64> = effects.iter().map(|effect| effect.estimate).collect();
        let limits = Vec::from_iter(
            effects
                .iter()
                .map(|effect| [-critical, critical].map(|z| effect.estimate + z * effect.se)),
        );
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
        let expected = units.column("expected")?.iter_numbers();
        let ratios = Column::numbers(
            "ratio",
            predicted
                .iter()
                .zip(expected)
                .map(|(predicted, expected)| predicted / expected),
        );
        Ok(units
            .with(Column::numbers("estimate", estimates.clone()).labelled(name))
            .with(Column::numbers(
                "se",
                effects.iter().map(|effect| effect.se),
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
            .with(ratios.labelled(Text::phrase("glm-ratio-predicted")))
            .with(Column::booleans("outlier", outliers)))
    }

    pub fn variances(&self, fit: &MixedFit) -> Table {
        let ratios = self.likelihood_ratios.iter().copied();
        Table::new([
            Column::keys(
                "group",
                self.cohort.formula.groups.iter().map(ToString::to_string),
            )
            .labelled(Text::phrase("glm-group")),
            Column::numbers(
                "n_units",
                fit.effects.iter().map(|effects| effects.len() as f64),
            ),
            Column::numbers("variance", fit.variances.clone())
                .labelled(Text::phrase("glm-effect-variance")),
            Column::numbers("sd", fit.variances.iter().map(|variance| variance.sqrt()))
                .labelled(Text::phrase("glm-effect-sd")),
            Column::numbers("lrt", ratios.clone()).labelled(Text::phrase("glm-lrt")),
            Column::numbers("lrt_p", ratios.map(boundary_p_value))
                .format(Format::PValue)
                .labelled(Text::Heading("p_value".into())),
        ])
    }
}
