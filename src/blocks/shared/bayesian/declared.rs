//! The effects that an author declares under `effects`.

use super::effect::{Geography, NamedEffect, categories, level_labels};
use super::keys::{STENCILS, precision_prior};
use super::walk::Levels;
use crate::blocks::api::Job;
use crate::diagnostic::{Diagnostic, Errors, Result};
use crate::options::Options;
use crate::stats::latent::{Lattice, Prior, Stencil, Walk};
use crate::table::{Admit, Column, Table};
use crate::values::Value;

/// Our limits on a lattice, which bound the time and memory of the sampler's Cholesky factor.
const MOST_CELLS: f64 = 40_000.0;
const LONGEST_SIDE: f64 = 500.0;
/// A point this share of a cell below an edge lies on it: in binary fractions 0.3 / 0.1 falls short of 3.
const ON_EDGE: f64 = 1e-6;

/// The keys that only some priors use.
const SPECIAL_KEYS: [(&str, &[&str]); 6] = [
    ("areas", &["icar", "bym2", "interaction"]),
    ("cell", &["lattice"]),
    ("stencil", &["lattice"]),
    ("anisotropy", &["lattice"]),
    ("type", &["interaction"]),
    ("order", &["interaction"]),
];

/// A kind's own effects, followed by the declared ones.
pub fn with_declared(job: &Job<'_>, mut effects: Vec<NamedEffect>) -> Result<Vec<NamedEffect>> {
    let mut errors = Errors::default();
    let mut records: Vec<_> = job.options.records("effects").iter().collect();
    // The order in which keys are written must not change the draws.
    records.sort_by_key(|(name, _)| name);
    for (name, options) in records {
        let effect = Declaration { job, name, options }.read();
        let Some(effect) = errors.keep(effect.map_err(|errors| errors.or_at(options.span("on"))))
        else {
            continue;
        };
        let taken: Vec<String> = effects.iter().flat_map(NamedEffect::names).collect();
        if let Some(name) = effect.names().into_iter().find(|name| taken.contains(name)) {
            let error = options.error("prior", format!("the block already has an effect `{name}`"));
            errors.push(error.hint("rename it"));
        }
        effects.push(effect);
    }
    errors.finish().map(|()| effects)
}

struct Declaration<'a> {
    job: &'a Job<'a>,
    name: &'a str,
    options: &'a Options,
}

impl Declaration<'_> {
    fn read(&self) -> Result<NamedEffect> {
        let (prior, on): (&str, Vec<&str>) = (self.options.need("prior")?, self.options.list("on"));
        let unused: Vec<&str> = SPECIAL_KEYS
            .iter()
            .filter(|key| !key.1.contains(&prior))
            .map(|key| key.0)
            .collect();
        self.options
            .refuse(&unused, &format!("with the prior `{prior}`"))?;
        let effect = match (prior, &on[..]) {
            ("iid", [_, ..]) => self.independent(&on)?,
            ("rw1", [time]) => self.walk(time, 1)?,
            ("rw2", [time]) => self.walk(time, 2)?,
            ("icar", [area]) => self.geography(area)?.effect(self.name),
            ("bym2", [area]) => {
                let (map, name) = (self.geography(area)?, self.name);
                map.effect(name).mixed(
                    map.graph,
                    [&format!("{name}_space"), &format!("{name}_noise")],
                )
            }
            ("lattice", [x, y]) => self.lattice(x, y)?,
            ("interaction", [area, time]) => self.interaction(area, time)?,
            _ => {
                let wanted = match prior {
                    "lattice" => "two columns, x and y",
                    "interaction" => "two columns, the area and the time",
                    _ => "one column",
                };
                let error = Diagnostic::error(format!(
                    "the prior `{prior}` cannot be on {} columns",
                    on.len()
                ));
                return Err(error.hint(format!("give `on` {wanted}")).into());
            }
        };
        let precision = if self.options.given("precision-prior") {
            Some(precision_prior(self.options)?)
        } else {
            None
        };
        Ok(NamedEffect {
            precision,
            ..effect
        })
    }

    fn independent(&self, on: &[&str]) -> Result<NamedEffect> {
        let data = &self.job.data;
        let keys = on
            .iter()
            .map(|name| data.labels(name).map(Column::in_natural_order))
            .collect::<Result<Vec<_>>>()?;
        let groups = data.group_rows(&Vec::from_iter(&keys));
        let mut levels = vec![0; data.len()];
        for (level, (_, rows)) in groups.iter().enumerate() {
            for &row in rows {
                levels[row] = level;
            }
        }
        let prior = Prior::Iid {
            levels: groups.len(),
        };
        Ok(NamedEffect::new(
            self.name,
            prior,
            levels,
            level_labels(groups.iter().map(|(key, _)| joined_label(key))),
        ))
    }

    fn walk(&self, on: &str, order: usize) -> Result<NamedEffect> {
        let column = self.job.data.labels(on)?;
        let (values, indices) = categories(column);
        let Levels { labels, places } = Levels::through(self.job, column, values)?;
        if labels.len() <= order {
            let message =
                format!("a walk of order {order} needs more than {order} values of `{on}`");
            return Err(Diagnostic::unfit(message)
                .hint("use `fixed` or `iid` for so few")
                .into());
        }
        let prior = Prior::Walk(Walk {
            order,
            levels: labels.len(),
            centred: labels.len(),
        });
        Ok(NamedEffect::new(
            self.name,
            prior,
            indices.iter().map(|&index| places[index]),
            level_labels(labels)
                .map_columns(|levels| levels.clone().typed(column.column_type.clone())),
        ))
    }

    fn geography(&self, on: &str) -> Result<Geography> {
        Geography::new(self.job, self.options, "effects", self.job.data.labels(on)?)
    }

    fn interaction(&self, area: &str, time: &str) -> Result<NamedEffect> {
        let kind: usize = self.options.need("type")?;
        let space = if kind >= 3 || self.options.given("areas") {
            self.geography(area)?.effect(self.name)
        } else {
            self.independent(&[area])?
        };
        let time = if kind.is_multiple_of(2) {
            self.walk(time, self.options.need("order")?)?
        } else {
            self.options
                .refuse(&["order"], "with types 1 and 3, which have no random walk")?;
            self.independent(&[time])?
        };
        Ok(NamedEffect::interaction(self.name, &space, &time, kind))
    }

    fn stencil(&self) -> Result<Stencil> {
        match (
            self.options.need_choice("stencil", &STENCILS)?,
            self.options.need("anisotropy")?,
        ) {
            (stencil, false) => Ok(stencil),
            (Stencil::FirstOrder { .. }, true) => Ok(Stencil::FirstOrder { anisotropic: true }),
            (Stencil::SecondOrder { .. }, true) => Ok(Stencil::SecondOrder { anisotropic: true }),
            _ => Err(self
                .options
                .error(
                    "anisotropy",
                    "this stencil has no weight between x and y for `anisotropy` to estimate",
                )
                .hint("use the stencil `first-order` or `second-order`")
                .into()),
        }
    }

    fn lattice(&self, x: &str, y: &str) -> Result<NamedEffect> {
        let (cell, stencil): (f64, _) = (self.options.need("cell")?, self.stencil()?);
        let x = Side::new(&self.job.data, x, cell)?;
        let y = Side::new(&self.job.data, y, cell)?;
        let size = format!(
            "cells of {cell} give a lattice of {} by {}",
            x.cells, y.cells
        );
        if x.cells * y.cells > MOST_CELLS || x.cells.max(y.cells) > LONGEST_SIDE {
            let hint = format!(
                "use larger cells: at most {MOST_CELLS} in all, and {LONGEST_SIDE} along a side"
            );
            return Err(self
                .options
                .error("cell", format!("{size}, which is too large"))
                .hint(hint)
                .into());
        }
        let (columns, rows, least) = (x.cells as usize, y.cells as usize, stencil.smallest_side());
        if columns.min(rows) < least {
            let hint =
                format!("use smaller cells: this stencil needs at least {least} along each side");
            return Err(self
                .options
                .error("cell", format!("{size}, which is too small"))
                .hint(hint)
                .into());
        }

        let labels = Table::new([
            Column::keys(
                "x",
                (0..columns * rows).map(|level| x.centre(level / rows, cell)),
            ),
            Column::keys(
                "y",
                (0..columns * rows).map(|level| y.centre(level % rows, cell)),
            ),
        ]);
        let levels = x
            .of_row
            .iter()
            .zip(&y.of_row)
            .map(|(&x, &y)| Some(x? * rows + y?))
            .collect();
        let prior = Prior::Lattice(Lattice {
            columns,
            rows,
            stencil,
        });
        Ok(NamedEffect {
            levels,
            ..NamedEffect::new(self.name, prior, [], labels)
        })
    }
}

/// The label of a level that is a combination of the values of several columns.
fn joined_label(key: &[Value]) -> Value {
    if let [only] = key {
        return only.clone();
    }
    let parts: Vec<String> = key.iter().map(Value::to_string).collect();
    parts.join(", ").into()
}

/// One direction of a lattice.
struct Side {
    origin: f64,
    cells: f64,
    of_row: Vec<Option<usize>>,
}

impl Side {
    fn new(data: &Table, name: &str, cell: f64) -> Result<Self> {
        let values = data.numbers(name, Admit::Any)?;
        let origin = values.iter().fold(f64::INFINITY, f64::min);
        let mut last: f64 = -1.0;
        let mut of_row = Vec::with_capacity(data.len());
        for value in values.iter() {
            let index = ((value - origin) / cell + ON_EDGE).floor();
            last = last.max(index);
            of_row.push((!index.is_nan()).then_some(index as usize));
        }
        Ok(Self {
            origin,
            cells: last + 1.0,
            of_row,
        })
    }

    fn centre(&self, index: usize, cell: f64) -> f64 {
        self.origin + (index as f64 + 0.5) * cell
    }
}
