//! The tables of coefficients and of terms.

use std::ops::Range;

use super::fitted::Fitted;
use super::model::ratio_name;
use crate::locale::{Format, Text};
use crate::stats::distribution::{
    chi_square_sf, critical_z, f_sf, normal_sf, student_t_quantile, student_t_sf,
};
use crate::table::{Column, Table};

/// A row of the table `anova`.
struct TermTest {
    df: f64,
    deviance: f64,
    df_residual: f64,
    residual_deviance: f64,
    statistic: f64,
    p_value: f64,
}

impl Fitted<'_> {
    /// The columns `term` and `label`.
    fn term_keys<'n>(&self, names: impl Iterator<Item = &'n String> + Clone) -> Table {
        let given = self.job.options.map::<&str>("labels");
        let labels = Column::keys("label", names.clone().map(|name| label(&given, name)))
            .labelled(Text::Heading("term".into()));
        Table::new([Column::keys("term", names.cloned()), labels])
    }

    pub fn terms(&self) -> Table {
        let level = self.job.level();
        let (critical, statistic) = match self.df_of_tests() {
            Some(df) => (student_t_quantile((1.0 + level) / 2.0, df), "t"),
            None => (critical_z(level), "z"),
        };
        let p_values =
            self.coefficient_column("p_value", |estimate, se| self.wald_p_value(estimate / se));
        let terms = self
            .term_keys(self.cohort.names.iter())
            .with(self.coefficient_column("estimate", |estimate, _| estimate))
            .with(self.coefficient_column("se", |_, se| se))
            .with(self.coefficient_column("lower", |estimate, se| estimate - critical * se))
            .with(self.coefficient_column("upper", |estimate, se| estimate + critical * se))
            .with(
                self.coefficient_column("statistic", |estimate, se| estimate / se)
                    .labelled(statistic),
            )
            .with(p_values.format(Format::PValue));
        let Some(name) = ratio_name(self.cohort.model) else {
            return terms;
        };
        terms
            .with(
                self.coefficient_column("ratio", |estimate, _| libm::exp(estimate))
                    .labelled(name),
            )
            .with(self.ratio_limit("lower", -critical))
            .with(self.ratio_limit("upper", critical))
    }

    /// `value` of each coefficient's estimate and standard error; missing where it has none.
    fn coefficient_column(&self, name: &str, value: impl Fn(f64, f64) -> f64) -> Column {
        let coefficients = self.coefficients();
        let mut cells = vec![f64::NAN; self.cohort.names.len()];
        for (k, cell) in cells.iter_mut().enumerate() {
            if self.is_estimated(k) {
                *cell = value(coefficients.estimates[k], coefficients.standard_error(k));
            }
        }
        Column::numbers(name, cells)
    }

    fn ratio_limit(&self, side: &str, critical: f64) -> Column {
        let name = format!("ratio_{side}");
        self.coefficient_column(&name, |estimate, se| libm::exp(estimate + critical * se))
            .labelled(Text::Heading(side.into()))
    }

    fn wald_p_value(&self, statistic: f64) -> f64 {
        match self.df_of_tests() {
            Some(df) => 2.0 * student_t_sf(statistic.abs(), df),
            None => 2.0 * normal_sf(statistic.abs()),
        }
    }

    pub fn anova(&self) -> Table {
        let terms = &self.cohort.terms;
        let deviances = self.sequential_deviances();
        let mut tests = Vec::new();
        for (k, (_, columns)) in terms.iter().enumerate() {
            tests.push(self.test_term(columns, deviances[k], deviances[k + 1]));
        }
        let statistic = if self.df_of_tests().is_some() {
            "F"
        } else {
            "χ²"
        };
        self.term_keys(terms.iter().map(|(label, _)| label))
            .with(column("df", &tests, |test| test.df))
            .with(column("deviance", &tests, |test| test.deviance))
            .with(column("df_residual", &tests, |test| test.df_residual))
            .with(column("residual_deviance", &tests, |test| {
                test.residual_deviance
            }))
            .with(column("statistic", &tests, |test| test.statistic).labelled(statistic))
            .with(column("p_value", &tests, |test| test.p_value).format(Format::PValue))
    }

    /// The deviance before the first term and after each one; missing with a random intercept.
    fn sequential_deviances(&self) -> Vec<f64> {
        let terms = &self.cohort.terms;
        if self.mixed.is_some() {
            return vec![f64::NAN; terms.len() + 1];
        }
        let ends: Vec<usize> = terms
            .iter()
            .skip(1)
            .map(|(_, columns)| columns.start)
            .collect();
        let mut deviances = vec![self.null_deviance];
        deviances.extend(self.glm.nested_deviances(&ends));
        deviances.push(self.plain.deviance);
        deviances
    }

    /// Tests the term with these design `columns`, given the deviance `before` and `after` it is added.
    fn test_term(&self, columns: &Range<usize>, before: f64, after: f64) -> TermTest {
        let ranks = self.glm.rank_of(columns.start)..self.glm.rank_of(columns.end);
        let df = ranks.len() as f64;
        let deviance = (before - after).clamp(0.0, f64::INFINITY);
        let chi_square = match (&self.mixed, &self.sandwich) {
            _ if ranks.is_empty() => f64::NAN,
            (Some(fit), _) => fit.sequential_wald[ranks.clone()].iter().sum(),
            (_, Some(sandwich)) => sandwich.sequential_wald(ranks.clone()),
            _ => deviance / self.plain.dispersion,
        };
        let (statistic, p_value) = match self.df_of_tests() {
            Some(left) => (chi_square / df, f_sf(chi_square / df, df, left)),
            None => (chi_square, chi_square_sf(chi_square, df)),
        };
        let df_residual = if self.mixed.is_some() {
            f64::NAN
        } else {
            (self.cohort.rows.len() - ranks.end) as f64
        };
        TermTest {
            df,
            deviance,
            df_residual,
            residual_deviance: after,
            statistic,
            p_value,
        }
    }
}

fn column(name: &str, tests: &[TermTest], value: fn(&TermTest) -> f64) -> Column {
    Column::numbers(name, tests.iter().map(value))
}

/// The author's label for a term, or else its name.
fn label(given: &[(&str, &str)], name: &str) -> String {
    let found = given.iter().find(|(term, _)| *term == name);
    found.map_or(name, |(_, label)| label).to_owned()
}
