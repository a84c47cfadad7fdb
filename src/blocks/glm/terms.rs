//! The tables of coefficients and of terms.

use std::ops::Range;

use super::fitted::Fitted;
use super::model::ratio_name;
use crate::locale::{Format, Text};
use crate::stats::distribution::{
    chi_square_sf, critical_z, f_sf, normal_sf, student_t_quantile, student_t_sf,
};
use crate::table::{Column, Table};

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
}
