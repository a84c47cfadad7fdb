//! The result tables of an outbreak model.

use std::ops::Range;

use rayon::prelude::*;

use super::calendar::next_time;
use super::input::Surveillance;
use crate::blocks::api::{Job, Output};
use crate::blocks::shared::bayesian::convergence::{diagnostic_columns, verdict_columns};
use crate::blocks::shared::columns::{INTERVAL, single};
use crate::locale::{Format, Text};
use crate::stats::outbreak::{
    Autoregression, Cell, Endemic, Model, OutbreakFit, Parameter, Prediction,
};
use crate::stats::summary::{quantile, sorted, variance};
use crate::table::{Column, Role, Table};

/// A time and a unit.
type Place = (usize, usize);

pub struct Results<'a> {
    pub job: &'a Job<'a>,
    pub model: Model,
    pub data: Surveillance,
    pub fit: OutbreakFit,
    pub cells: Vec<Vec<Option<Cell>>>,
    pub autoregression: Autoregression,
}

impl Results<'_> {
    pub fn output(&self) -> Output {
        let n_times = self.data.series.n_times();
        let ahead = if self.model.holdout > 0 {
            self.n_fitted()..n_times
        } else {
            n_times..n_times + 1
        };
        let alarms: Vec<Place> = self
            .watched()
            .filter(|&place| self.is_alarm(place) == Some(true))
            .collect();
        let mut output = Output::new().table("terms", self.terms());
        let (all, ahead) = (
            Vec::from_iter(self.places(0..n_times)),
            Vec::from_iter(self.places(ahead)),
        );
        for (name, places) in [("rows", &all), ("forecast", &ahead), ("alarms", &alarms)] {
            let before = places
                .iter()
                .map(|&(time, unit)| Some(unit * n_times + time.checked_sub(1)?));
            output =
                output
                    .table(name, self.rows(places))
                    .repeats(name, "previous", before.collect());
        }
        output
            .table("times", self.times())
            .table("units", self.units(&alarms))
            .table("summary", self.summary(alarms.len()))
    }

    fn n_fitted(&self) -> usize {
        self.data.series.n_times() - self.model.holdout
    }

    fn places(&self, times: Range<usize>) -> impl Iterator<Item = Place> {
        (0..self.data.series.n_units())
            .flat_map(move |unit| times.clone().map(move |time| (time, unit)))
    }

    /// The counts that can raise an alarm.
    fn watched(&self) -> impl Iterator<Item = Place> {
        let first = if self.model.holdout > 0 {
            self.n_fitted()
        } else {
            1
        };
        self.places(first..self.data.series.n_times())
            .filter(|&place| self.split(place).is_some())
    }

    fn count(&self, (time, unit): Place) -> Option<f64> {
        self.data.series.counts.get(time)?[unit]
    }

    fn previous_count(&self, (time, unit): Place) -> Option<f64> {
        self.count((time.checked_sub(1)?, unit))
    }

    fn prediction(&self, (time, unit): Place) -> Option<Prediction> {
        Some(self.cells[time][unit]?.prediction)
    }

    fn is_alarm(&self, place: Place) -> Option<bool> {
        Some(self.count(place)? > self.prediction(place)?.upper)
    }

    /// Whether the count is known and lies within its prediction limits.
    fn is_covered(&self, place: Place) -> bool {
        match (self.count(place), self.prediction(place)) {
            (Some(count), Some(limits)) => (limits.lower..=limits.upper).contains(&count),
            _ => false,
        }
    }

    /// The count, its endemic part and its epidemic part.
    fn split(&self, place @ (time, unit): Place) -> Option<[f64; 3]> {
        let (count, epidemic) = (self.count(place)?, self.cells[time][unit]?.epidemic?);
        Some([count, count - epidemic, epidemic])
    }

    /// The sums of the counts that can be split, and of their parts; unknown if there are none.
    fn total(&self, places: impl Iterator<Item = Place>) -> [f64; 3] {
        let splits = places.filter_map(|place| self.split(place));
        splits
            .reduce(|sums, parts| [0, 1, 2].map(|k| sums[k] + parts[k]))
            .unwrap_or([f64::NAN; 3])
    }

    /// The posterior median and limits.
    fn interval(&self, parameter: Parameter) -> [f64; 3] {
        let draws = sorted(&self.fit.draws_of(parameter));
        let tail = (1.0 - self.job.level()) / 2.0;
        [0.5, tail, 1.0 - tail].map(|p| quantile(&draws, p))
    }

    fn terms(&self) -> Table {
        let diagnosed = self
            .fit
            .parameters()
            .into_iter()
            .zip(&self.fit.run.convergence.quantities);
        let (names, parameters, diagnostics): (Vec<_>, Vec<_>, Vec<_>) = diagnosed
            .filter_map(|(parameter, &diagnostic)| {
                Some((term_name(parameter)?, parameter, diagnostic))
            })
            .collect();
        let intervals: Vec<[f64; 3]> = parameters.iter().map(|&each| self.interval(each)).collect();
        let [estimate, lower, upper] = three_columns(INTERVAL, &intervals);
        let se = Column::numbers(
            "se",
            parameters
                .iter()
                .map(|&each| variance(&self.fit.draws_of(each)).sqrt()),
        );
        let [rhat, ess] = diagnostic_columns(&diagnostics);
        Table::new([
            Column::keys("term", names),
            estimate,
            se,
            lower,
            upper,
            rhat,
            ess,
        ])
    }

    fn time_columns(&self, times: &[usize]) -> [Column; 2] {
        let mut labels: Vec<_> = self.data.times.iter().collect();
        labels.push(next_time(&self.data.times.column_type, &labels));
        [
            self.data
                .times
                .as_keys("time", times.iter().map(|&time| labels[time].clone())),
            Column::numbers("step", times.iter().map(|&time| time as f64 + 1.0))
                .public()
                .format(Format::Plain),
        ]
    }

    fn prediction_column(
        &self,
        name: &str,
        places: &[Place],
        read: fn(Prediction) -> f64,
    ) -> Column {
        place_column(name, places, |place| self.prediction(place).map(read))
    }

    fn rows(&self, places: &[Place]) -> Table {
        let (times, units): (Vec<usize>, Vec<usize>) = places.iter().copied().unzip();
        let [time, step] = self.time_columns(&times);
        Table::new([
            self.data.units.take(&units),
            time,
            step,
            place_column("observed", places, |place| self.count(place)).role(Role::Count),
            // A prediction gives away the count before it, so that count protects the row too.
            place_column("previous", places, |place| self.previous_count(place)).role(Role::Count),
            place_column("endemic", places, |place| Some(self.split(place)?[1])),
            place_column("epidemic", places, |place| Some(self.split(place)?[2])),
            self.prediction_column("expected", places, |it| it.mean),
            self.prediction_column("estimate", places, |it| it.median)
                .labelled(Text::phrase("outbreak-median")),
            self.prediction_column("lower", places, |it| it.lower),
            self.prediction_column("upper", places, |it| it.upper),
            self.prediction_column("p_value", places, |it| it.p_value)
                .format(Format::PValue),
            place_column("alarm", places, |place| self.is_alarm(place).map(f64::from))
                .format(Format::YesNo),
            Column::booleans(
                "held_out",
                times.iter().map(|&time| time >= self.n_fitted()),
            )
            .public(),
        ])
    }

    fn times(&self) -> Table {
        let times: Vec<usize> = (1..self.data.series.n_times()).collect();
        let totals: Vec<[f64; 3]> = times
            .iter()
            .map(|&time| self.total(self.places(time..time + 1)))
            .collect();
        let mut columns = [&self.time_columns(&times)[..], &split_columns(&totals)].concat();
        if let Endemic::Varying { trend: true, .. } = self.model.endemic {
            let trend = self.factors(&times, Parameter::Trend, self.n_fitted());
            columns.extend(
                three_columns(["trend", "trend_lower", "trend_upper"], &trend).map(Column::public),
            );
        }
        if let Endemic::Varying { harmonics: 1.., .. } = self.model.endemic {
            let season = self.factors(&times, Parameter::Season, usize::MAX);
            columns.extend(
                three_columns(["season", "season_lower", "season_upper"], &season)
                    .map(Column::public),
            );
        }
        Table::new(columns)
    }

    /// The median and limits of a factor on the endemic part at each time; missing from `end` on.
    fn factors(
        &self,
        times: &[usize],
        parameter: fn(usize) -> Parameter,
        end: usize,
    ) -> Vec<[f64; 3]> {
        times
            .par_iter()
            .map(|&time| {
                if time < end {
                    self.interval(parameter(time))
                } else {
                    [f64::NAN; 3]
                }
            })
            .collect()
    }

    fn units(&self, alarms: &[Place]) -> Table {
        let units = 0..self.data.series.n_units();
        let n_times = self.data.series.n_times();
        let totals: Vec<[f64; 3]> = units
            .clone()
            .map(|unit| self.total((1..n_times).map(|time| (time, unit))))
            .collect();
        let n_alarms = units
            .clone()
            .map(|unit| alarms.iter().filter(|alarm| alarm.1 == unit).count() as f64);
        let mut columns = vec![self.data.units.clone()];
        columns.extend(split_columns(&totals));
        columns.push(Column::numbers("n_alarms", n_alarms));
        if self.model.endemic != Endemic::Constant {
            let is_lone = units.len() == 1;
            let effects: Vec<[f64; 3]> = units
                .map(|unit| {
                    if is_lone {
                        [1.0; 3]
                    } else {
                        self.interval(Parameter::Unit(unit))
                    }
                })
                .collect();
            let [estimate, lower, upper] = three_columns(INTERVAL, &effects);
            columns.extend([
                estimate.labelled(Text::phrase("outbreak-relative")),
                lower,
                upper,
            ]);
        }
        Table::new(columns)
    }

    fn summary(&self, n_alarms: usize) -> Table {
        let series = &self.data.series;
        let (deviance, p_d) = self.fit.deviance();
        let [cases, _, epidemic] = self.total(self.places(1..series.n_times()));
        let n_watched = self.watched().count() as f64;
        let n_covered = self
            .watched()
            .filter(|&place| self.is_covered(place))
            .count() as f64;
        let columns = [
            single("n_units", series.n_units() as f64),
            single("n_times", series.n_times() as f64),
            single(
                "n_rows",
                self.places(1..self.n_fitted())
                    .filter_map(|place| self.split(place))
                    .count() as f64,
            ),
            single("epidemic_share", epidemic / cases).format(Format::Percent(0)),
            single("autoregression", self.autoregression.slope)
                .labelled(Text::phrase("outbreak-autoregression"))
                .extra(),
            single("autoregression_se", self.autoregression.se)
                .labelled(Text::Heading("se".into()))
                .extra(),
            single("n_predicted", n_watched),
            single("n_alarms", n_alarms as f64),
            single("coverage", n_covered / n_watched).format(Format::Percent(1)),
            single("deviance", deviance),
            single("p_d", p_d),
            single("dic", deviance + p_d),
        ];
        Table::new(
            columns
                .into_iter()
                .chain(verdict_columns(&self.fit.run.convergence)),
        )
    }
}

fn term_name(parameter: Parameter) -> Option<String> {
    Some(match parameter {
        Parameter::Lambda => "lambda".into(),
        Parameter::Nu => "nu".into(),
        Parameter::Psi => "psi".into(),
        Parameter::Wave(wave) => format!("{}{}", ["sin", "cos"][wave % 2], wave / 2 + 1),
        Parameter::UnitSd => "unit_sd".into(),
        Parameter::TrendSd => "trend_sd".into(),
        Parameter::Unit(_) | Parameter::Trend(_) | Parameter::Season(_) => return None,
    })
}

fn place_column(name: &str, places: &[Place], read: impl Fn(Place) -> Option<f64>) -> Column {
    Column::numbers(
        name,
        places.iter().map(|&place| read(place).unwrap_or(f64::NAN)),
    )
}

fn three_columns(names: [&str; 3], rows: &[[f64; 3]]) -> [Column; 3] {
    [0, 1, 2].map(|k| Column::numbers(names[k], rows.iter().map(|row| row[k])))
}

fn split_columns(totals: &[[f64; 3]]) -> [Column; 3] {
    let [observed, endemic, epidemic] = three_columns(["observed", "endemic", "epidemic"], totals);
    [observed.role(Role::Count), endemic, epidemic]
}
