//! The standard population of a direct standardisation: internal, built in, or a table.

use std::collections::BTreeSet;

use super::strata::{self, Meaning, Stratified, Stratum};
use crate::blocks::api::{Job, View};
use crate::diagnostic::{Diagnostic, Errors, Result, quoted_list};
use crate::locale::Text;
use crate::options::{Choices, choices};
use crate::stats::standardise::standards::{Alignment, Misfit, Standard};
use crate::table::Column;
use crate::values::AgeBand;
use crate::values::Value;
use crate::values::age::{Interval, from_lower_edges};

/// `None` is the internal standard.
pub const STANDARDS: Choices<Option<Standard>> = choices![
    "internal" => None,
    "european-2013" => Some(Standard::European2013),
    "european-1976" => Some(Standard::European1976),
    "who" => Some(Standard::Who),
    "segi" => Some(Standard::Segi),
    "us-2000" => Some(Standard::Us2000),
];

/// The key `standard` in words, with the works that define it.
pub fn standard_name(view: &View) -> (Text, &'static [&'static str]) {
    match view.options().choice("standard", &STANDARDS) {
        None => (Text::phrase("standard-own"), &[]),
        Some(None) => (Text::phrase("standard-internal"), &[]),
        Some(Some(Standard::European2013)) => (
            Text::phrase("standard-european").with("year", "2013"),
            &["eurostat2013"],
        ),
        Some(Some(Standard::European1976)) => (
            Text::phrase("standard-european").with("year", "1976"),
            &["waterhouse1976"],
        ),
        Some(Some(Standard::Who)) => (Text::phrase("standard-who"), &["ahmad2001"]),
        Some(Some(Standard::Segi)) => (Text::phrase("standard-segi"), &["doll1966"]),
        Some(Some(Standard::Us2000)) => (Text::phrase("standard-us"), &["klein2001"]),
    }
}

/// A standard that has been matched to the data.
pub struct Weights {
    /// The size of each of the data's strata; NaN where the standard lacks it.
    pub sizes: Vec<f64>,
    /// The ages in use, if they are only part of a built-in standard.
    pub ages: Option<AgeBand>,
}

/// Matches the standard to `data`, whose strata may be pooled or added to on the way.
pub fn weights(job: &Job<'_>, data: &mut Stratified) -> Result<Weights> {
    match job.options.choice("standard", &STANDARDS) {
        Some(None) => Ok(Weights {
            sizes: data.pooled().iter().map(|count| count.exposure).collect(),
            ages: None,
        }),
        Some(Some(standard)) => built_in(job, data, standard),
        None => from_table(job, data),
    }
}

/// The size of each of these age groups in the standard that the key `standard` names; `None` for the
/// internal one. A table has them in the column `age`.
pub fn age_weights(job: &Job<'_>, age: &str, groups: &[Value]) -> Result<Option<Vec<f64>>> {
    let meanings = Meaning::of_levels(&job.data.column(age)?.column_type, groups);
    let sizes: Vec<Option<f64>> = match job.options.choice("standard", &STANDARDS) {
        Some(None) => return Ok(None),
        Some(Some(standard)) => {
            check_intervals(
                job,
                "age",
                standard,
                &Column::keys(age, groups.iter().cloned()),
            )?;
            let bands = widened(job, meanings.iter().map(Meaning::age).collect());
            let alignment = align(job, standard, &bands)?;
            bands
                .iter()
                .map(|&band| unshared_size(&alignment, &bands, band?))
                .collect()
        }
        None => {
            let sizes = strata::outside(
                job,
                "standard",
                &job.table("standard")?,
                &[age],
                &["weight"],
            )?;
            meanings
                .into_iter()
                .map(|meaning| Some(sizes.get(&vec![meaning])?[0]))
                .collect()
        }
    };
    let mut weights = Vec::new();
    for (size, group) in sizes.into_iter().zip(groups) {
        let Some(size) = size else {
            let error = job.options.error(
                "standard",
                format!("the standard has no weight for the ages `{group}`"),
            );
            return Err(error
                .hint("regroup the ages, or give `standard` a table with every group")
                .into());
        };
        weights.push(size);
    }
    Ok(Some(weights))
}

/// The size of the stratum that `band` lies in, unless another of `bands` lies there too.
fn unshared_size(alignment: &Alignment, bands: &[Option<AgeBand>], band: AgeBand) -> Option<f64> {
    let stratum = alignment.stratum_of(band)?;
    let sharing = bands
        .iter()
        .flatten()
        .filter(|other| alignment.stratum_of(**other) == Some(stratum));
    (sharing.count() == 1).then_some(alignment.strata[stratum].1)
}

fn from_table(job: &Job<'_>, data: &mut Stratified) -> Result<Weights> {
    let table = job.table("standard")?;
    let population = job
        .options
        .get::<&str>("population")
        .filter(|name| table.get("weight").is_none() && table.get(name).is_some());
    let sizes = strata::outside(
        job,
        "standard",
        &table,
        &job.options.list("strata"),
        &[population.unwrap_or("weight")],
    )?;
    if sizes.values().all(|size| size[0] == 0.0) {
        let error = Diagnostic::unfit("the standard has no stratum with a weight above zero")
            .at(job.options.span("standard"));
        return Err(error
            .hint("check its column `weight`, and that it has rows for every `by` group")
            .into());
    }
    data.relabel(data.strata.clone(), sizes.keys().cloned());
    let matched = data
        .strata
        .iter()
        .map(|stratum| sizes.get(stratum).map_or(f64::NAN, |size| size[0]));
    Ok(Weights {
        sizes: matched.collect(),
        ages: None,
    })
}

/// Further strata, such as sex, share each age band's weight equally.
fn built_in(job: &Job<'_>, data: &mut Stratified, standard: Standard) -> Result<Weights> {
    let column = age_column(job, data, standard)?;
    let bands = widened(
        job,
        data.strata
            .iter()
            .map(|stratum| stratum[column].age())
            .collect(),
    );
    let alignment = align(job, standard, &bands)?;
    let (mut pooled, mut all) = (Vec::new(), BTreeSet::new());
    for (stratum, &band) in data.strata.iter().zip(&bands) {
        pooled.push(match aligned(&alignment, band) {
            Some((span, _)) => with_age(stratum, column, span),
            None => stratum.clone(),
        });
        for &(span, _) in &alignment.strata {
            all.insert(with_age(stratum, column, span));
        }
    }
    data.relabel(pooled, all);
    let sizes = data
        .strata
        .iter()
        .map(|stratum| {
            aligned(&alignment, stratum[column].age()).map_or(f64::NAN, |(_, size)| size)
        })
        .collect();
    Ok(Weights {
        sizes,
        ages: partial_range(&alignment),
    })
}

/// The ages and the size of the stratum that `band` lies in.
fn aligned(alignment: &Alignment, band: Option<AgeBand>) -> Option<(AgeBand, f64)> {
    Some(alignment.strata[alignment.stratum_of(band?)?])
}

fn with_age(stratum: &Stratum, column: usize, band: AgeBand) -> Stratum {
    let mut stratum = stratum.clone();
    stratum[column] = Meaning::Age(band);
    stratum
}

fn partial_range(alignment: &Alignment) -> Option<AgeBand> {
    let range = AgeBand {
        from: alignment.strata.first()?.0.from,
        until: alignment.strata.last()?.0.until,
    };
    (range.from > 0 || range.until != AgeBand::OPEN).then_some(range)
}

/// The column whose bands reach the highest age, of those that are known to hold ages if there are any. A code
/// for sex also reads as an age, but a low one.
fn age_column(job: &Job<'_>, data: &Stratified, standard: Standard) -> Result<usize> {
    let names: Vec<&str> = job.options.list("strata");
    let is_age: Vec<bool> = names
        .iter()
        .map(|name| {
            job.data
                .get(name)
                .is_some_and(|column| column.column_type.is_age())
        })
        .collect();
    let candidates = (0..names.len()).filter(|&column| is_age[column] || !is_age.contains(&true));
    let oldest = candidates
        .clone()
        .filter_map(|column| Some((oldest_band(data, column)?, column)))
        .max();
    if let Some((_, column)) = oldest {
        check_intervals(job, "strata", standard, job.data.column(names[column])?)?;
        return Ok(column);
    }
    let mut labels = BTreeSet::new();
    for column in candidates {
        check_intervals(job, "strata", standard, job.data.column(names[column])?)?;
        labels.extend(
            data.strata
                .iter()
                .map(|stratum| stratum[column].to_string()),
        );
    }
    let unread: Vec<&String> = labels
        .iter()
        .filter(|label| AgeBand::parse(label).is_none())
        .collect();
    let message = format!(
        "a built-in standard needs age bands, and these are none: {}",
        quoted_list(&unread)
    );
    let error = job.options.error("strata", message);
    Err(error
        .hint("label them like `0`, `1-4` and `85+`, or give `standard` a table")
        .into())
}

fn oldest_band(data: &Stratified, column: usize) -> Option<AgeBand> {
    data.strata
        .iter()
        .filter_map(|stratum| stratum[column].age())
        .max()
}

/// The first label that is an interval and passes the `test`.
fn find_interval(ages: &Column, test: fn(Interval) -> bool) -> Option<Value> {
    let row = ages.position(|label| label.text().and_then(Interval::read).is_some_and(test))?;
    Some(ages.get(row))
}

/// By default R's `cut` leaves out the lower break of each band, which is easily overlooked.
fn check_intervals(job: &Job<'_>, key: &str, standard: Standard, ages: &Column) -> Result<()> {
    const REMEDY: &str =
        "in R, cut the ages with `right = FALSE`, which gives `[0,15)` and `[15,25)`";
    if let Some(label) = find_interval(ages, |interval| !interval.is_clear()) {
        let message = format!(
            "the ages in `{label}` depend on whether they were whole years or had fractions"
        );
        return Err(job.options.error(key, message).hint(REMEDY).into());
    }
    let Some(label) = find_interval(ages, Interval::leaves_out_infants) else {
        return Ok(());
    };
    if standard.bands().iter().all(|(band, _)| band.from != 1) {
        let message = format!(
            "`{label}` leaves out the age 0, which has no weight of its own in this standard"
        );
        return Err(job.options.error(key, message).hint(REMEDY).into());
    }
    if ages
        .position(|label| AgeBand::parse(&label.to_string()).is_some_and(|band| band.from == 0))
        .is_none()
    {
        job.warn(format!(
            "`{label}` leaves out the age 0, so the standard was used from the age 1; {REMEDY}"
        ));
    }
    Ok(())
}

fn align(job: &Job<'_>, standard: Standard, bands: &[Option<AgeBand>]) -> Result<Alignment> {
    let known: Vec<AgeBand> = bands.iter().flatten().copied().collect();
    standard
        .align(&known)
        .map_err(|misfit| explain(job, standard, misfit))
}

/// The bands, or those that they are the lower edges of.
fn widened(job: &Job<'_>, bands: Vec<Option<AgeBand>>) -> Vec<Option<AgeBand>> {
    let Some(widened) = from_lower_edges(&bands) else {
        return bands;
    };
    if let Some(&last) = widened.iter().flatten().max() {
        let last = Meaning::Age(last);
        job.warn(format!("the ages were read as the lower edges of bands, the last being {last}; label them like `5-9` to be sure"));
    }
    widened
}

fn explain(job: &Job<'_>, standard: Standard, misfit: Misfit) -> Errors {
    let error = match misfit {
        Misfit::Overlap(a, b) => {
            let message = format!(
                "the age bands {} and {} overlap",
                Meaning::Age(a),
                Meaning::Age(b)
            );
            job.options
                .error("strata", message)
                .hint("leave out subtotals with `where`, and use the same bands for all units")
        }
        Misfit::Edge(band) => {
            let edges: Vec<String> = standard
                .bands()
                .iter()
                .map(|(band, _)| band.from.to_string())
                .collect();
            let message = format!(
                "the age band {} does not fit the bands of this standard",
                Meaning::Age(band)
            );
            let hint = format!(
                "its bands begin at {}; regroup the ages, or give `standard` a table",
                edges.join(", ")
            );
            job.options.error("standard", message).hint(hint)
        }
    };
    error.into()
}
