//! The tables of coefficients, terms, rows and units.

use std::ops::Range;

use super::cohort::Units;
use super::fitted::Fitted;
use crate::blocks::shared::columns::{flag_column, population_column};
use crate::blocks::shared::formula::Expression;
use crate::locale::{Format, Text};
use crate::stats::distribution::{
    chi_square_sf, critical_z, f_sf, normal_sf, student_t_quantile, student_t_sf,
};
use crate::stats::regression::{Family, Link, MixedFit, Model, Residuals};
use crate::stats::summary::{box_plot, sorted};
use crate::table::{Column, Role, Table};

/// A column of `rows`, and how to read it from a row's diagnostics.
pub type RowMeasure = (&'static str, fn(&Residuals) -> f64);

pub const ROW_MEASURES: [RowMeasure; 5] = [
    ("fitted", |row| row.fitted),
    ("leverage", |row| row.leverage),
    ("deviance_residual", |row| row.deviance),
    ("pearson_residual", |row| row.pearson),
    ("standardised_residual", |row| row.standardised),
];

/// What the exponential of a coefficient is called, where it has a meaning.
pub fn ratio_name(model: Model) -> Option<Text> {
    match (model.family, model.link) {
        (_, Link::Logit) => Some(Text::phrase("glm-odds-ratio")),
        (Family::Binomial, Link::Log) => Some(Text::phrase("glm-risk-ratio")),
        (Family::Poisson, Link::Log) => Some(Text::phrase("glm-rate-ratio")),
        (Family::Gaussian, Link::Log) => Some(Text::phrase("glm-mean-ratio")),
        _ => None,
    }
}

impl Fitted<'_> {
    fn named<'n>(&self, names: impl Iterator<Item = &'n String> + Clone) -> Table {
        let labels = self.job.options.map::<&str>("labels");
        let label = |name: &String| {
            labels
                .iter()
                .find(|(term, _)| term == name)
                .map_or(name.clone(), |(_, label)| (*label).into())
        };
        let labels =
            Column::keys("label", names.clone().map(label)).labelled(Text::Heading("term".into()));
        Table::new([Column::keys("term", names.cloned()), labels])
    }

    pub fn terms(&self) -> Table {
        let (coefficients, level, df) = (self.coefficients(), self.job.level(), self.df_residual());
        let reach = if self.is_linear() {
            student_t_quantile((1.0 + level) / 2.0, df)
        } else {
            critical_z(level)
        };
        let tail = |statistic: f64| {
            if self.is_linear() {
                student_t_sf(statistic, df)
            } else {
                normal_sf(statistic)
            }
        };
        let column = |name: &str, value: &dyn Fn(f64, f64) -> f64| {
            let cell = |k: usize| match self.is_estimated(k) {
                true => value(coefficients.estimates[k], coefficients.standard_error(k)),
                false => f64::NAN,
            };
            Column::numbers(name, (0..self.cohort.names.len()).map(cell))
        };
        let statistic = if self.is_linear() { "t" } else { "z" };
        let p_values = column("p_value", &|estimate, se| 2.0 * tail((estimate / se).abs()));
        let terms = self
            .named(self.cohort.names.iter())
            .with(column("estimate", &|estimate, _| estimate))
            .with(column("se", &|_, se| se))
            .with(column("lower", &|estimate, se| estimate - reach * se))
            .with(column("upper", &|estimate, se| estimate + reach * se))
            .with(column("statistic", &|estimate, se| estimate / se).labelled(statistic))
            .with(p_values.format(Format::PValue));
        let Some(name) = ratio_name(self.cohort.model) else {
            return terms;
        };
        let limit = |side: &str, reach: f64| {
            column(&format!("ratio_{side}"), &|estimate, se| {
                libm::exp(estimate + reach * se)
            })
            .labelled(Text::Heading(side.into()))
        };
        terms
            .with(column("ratio", &|estimate, _| libm::exp(estimate)).labelled(name))
            .with(limit("lower", -reach))
            .with(limit("upper", reach))
    }

    pub fn anova(&self) -> Table {
        let terms = &self.cohort.terms;
        let ranks: Vec<Range<usize>> = terms
            .iter()
            .map(|(_, columns)| self.glm.rank_of(columns.start)..self.glm.rank_of(columns.end))
            .collect();
        let left = match self.mixed {
            Some(_) => vec![f64::NAN; terms.len() + 1],
            None => {
                let ends: Vec<usize> = terms
                    .iter()
                    .skip(1)
                    .map(|(_, columns)| columns.start)
                    .collect();
                [
                    vec![self.null_deviance],
                    self.glm.nested_deviances(&ends),
                    vec![self.plain.deviance],
                ]
                .concat()
            }
        };
        let df = |k: usize| ranks[k].len() as f64;
        let removed = |k: usize| (left[k] - left[k + 1]).clamp(0.0, f64::INFINITY);
        let statistic = |k: usize| match &self.mixed {
            _ if ranks[k].is_empty() => f64::NAN,
            Some(fit) => fit.sequential_wald[ranks[k].clone()].iter().sum(),
            None if self.is_linear() => removed(k) / df(k) / self.plain.dispersion,
            None => removed(k),
        };
        let p_value = |k: usize| match self.is_linear() {
            true => f_sf(statistic(k), df(k), self.df_residual()),
            false => chi_square_sf(statistic(k), df(k)),
        };
        let df_left = |k: usize| {
            if self.mixed.is_some() {
                f64::NAN
            } else {
                (self.cohort.rows.len() - ranks[k].end) as f64
            }
        };
        let column = |name: &str, value: &dyn Fn(usize) -> f64| {
            Column::numbers(name, (0..terms.len()).map(value))
        };
        self.named(terms.iter().map(|(label, _)| label))
            .with(column("df", &df))
            .with(column("deviance", &removed))
            .with(column("df_residual", &df_left))
            .with(column("residual_deviance", &|k| left[k + 1]))
            .with(
                column("statistic", &statistic).labelled(if self.is_linear() {
                    "F"
                } else {
                    "χ²"
                }),
            )
            .with(column("p_value", &p_value).format(Format::PValue))
    }

    /// The input with the diagnostics, and the input's columns that these replace.
    pub fn rows(&self) -> (Table, Vec<Column>) {
        let mut table = self.job.data.clone();
        if let Some(Expression::Name(name)) = &self.cohort.formula.response
            && let Some(counts) = self
                .job
                .data
                .get(name)
                .filter(|_| self.cohort.holds_counts())
        {
            table = table.with(counts.clone().role(Role::Count));
        }
        let shadowed = ROW_MEASURES
            .iter()
            .filter_map(|(name, _)| table.get(name).cloned())
            .collect();
        for (name, read) in ROW_MEASURES {
            let mut cells = vec![f64::NAN; table.len()];
            for (&row, residuals) in self.cohort.rows.iter().zip(&self.residuals) {
                cells[row] = read(residuals);
            }
            table = table.with(Column::numbers(name, cells));
        }
        (table, shadowed)
    }

    /// A column of sums of the response, which are counts unless the family is gaussian.
    pub fn observed(&self, sums: impl Iterator<Item = f64>) -> Column {
        let role = if self.cohort.model.family == Family::Gaussian {
            Role::Derived
        } else {
            Role::Count
        };
        Column::numbers("observed", sums).role(role)
    }

    pub fn units(&self) -> Option<Table> {
        let (cohort, units) = (self.cohort, self.cohort.units.as_ref()?);
        let predictor = self
            .mixed
            .as_ref()
            .map_or(&self.plain.predictor, |fit| &fit.predictor);
        let (sizes, expected) = (
            self.sums(units, |row| cohort.exposure(row)),
            self.sums(units, |row| cohort.model.link.mean(predictor[row]).value),
        );
        let observed: Vec<f64> = units
            .ranges
            .iter()
            .map(|rows| cohort.events(rows.clone()))
            .collect();
        let table = Table::new([
            Column::keys("unit", units.names.clone()).labelled(units.heading.clone()),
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
        let reach = critical_z(self.job.level());
        let estimates: Vec<f64> = fit.effects.iter().map(|effect| effect.estimate).collect();
        let limits = || {
            fit.effects
                .iter()
                .map(|effect| [-reach, reach].map(|reach| effect.estimate + reach * effect.se))
        };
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
            .with(Column::numbers("lower", limits().map(|[lower, _]| lower)))
            .with(Column::numbers("upper", limits().map(|[_, upper]| upper)))
            .with(flag_column(limits(), 0.0))
            .with(Column::numbers("predicted", predicted.to_vec()))
            .with(Column::numbers("ratio", ratios).labelled(Text::phrase("glm-ratio-predicted")))
            .with(Column::booleans("outlier", outliers))
    }
}
