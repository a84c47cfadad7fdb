//! The keys `lines` and `zones`.

use super::axes::{columns_of, keys_of};
use crate::book::read_colour;
use crate::diagnostic::{Diagnostic, Result, Severity, Span};
use crate::document::composer::Composer;
use crate::exhibit::figure::{Chart, Guide, Level, Shape};
use crate::options::Options;
use crate::prose::{Fragment, Piece, fragments};
use crate::table::Column;
use crate::values::Value;

/// What an end of a guide turns out to be.
enum End {
    Absent,
    /// Its value is hidden or missing, so the guide is not drawn.
    Unknown,
    At(Level),
}

impl Composer<'_> {
    /// The labels of `layout` are printed.
    pub(super) fn add_guides(
        &mut self,
        layout: &Options,
        chart: &mut Chart,
        group: &[Column],
    ) -> Result<()> {
        for (_, entry) in layout.records("zones") {
            let from = self.end(entry, "from", chart, group)?;
            let ends = match (from, self.end(entry, "to", chart, group)?) {
                (End::Unknown, _) | (_, End::Unknown) => continue,
                (End::Absent, End::Absent) => {
                    let error = entry.error("from", "a zone needs `from`, `to` or both");
                    return Err(error
                        .hint("write it as in `{ from = 0.8, label = \"Target\" }`")
                        .into());
                }
                (from, to) => [from.level(), to.level()],
            };
            chart.guides.push(guide(entry, chart, Shape::Zone(ends))?);
        }
        for (_, entry) in layout.records("lines") {
            if let End::At(level) = self.end(entry, "at", chart, group)? {
                chart.guides.push(guide(entry, chart, Shape::Line(level))?);
            }
        }
        Ok(())
    }

    fn end(
        &mut self,
        entry: &Options,
        key: &str,
        chart: &mut Chart,
        group: &[Column],
    ) -> Result<End> {
        let Some(mut wanted) = entry.get::<Value>(key) else {
            return Ok(End::Absent);
        };
        let is_on_x = is_on_x(entry, chart);
        if let Some(span) = entry
            .text_span(key)
            .filter(|span| span.text().contains("{{"))
        {
            wanted = self.computed_place(&span, group)?;
        } else if let Some(main) = chart.main_layer_mut().filter(|_| !is_on_x)
            && let Some(column) = wanted.text().and_then(|name| main.data.get(name))
            && column.is_numeric()
        {
            let name = column.name.clone();
            main.tooltip.push(name.clone());
            return Ok(End::At(Level::Column(name)));
        }
        if wanted.is_missing() {
            return Ok(End::Unknown);
        }
        let [x, y] = columns_of(chart);
        let (axis, column) = if is_on_x {
            (&chart.x, x)
        } else {
            (&chart.y, y)
        };
        match axis.place_of(column.as_ref(), &wanted) {
            Some(place) => Ok(End::At(Level::Fixed(place))),
            None => Err(entry
                .error(key, format!("`{wanted}` is no column of numbers, and has no place on the axis"))
                .hint("give a number, a column's name, or `{{ an expression }}`; for a date or a category, name its `axis`")
                .into()),
        }
    }

    /// What one `{{ … }}` gives. It is published and locked as a value in the text is.
    fn computed_place(&mut self, span: &Span, group: &[Column]) -> Result<Value> {
        let Some(expanded) = self.prose.fragment(span, group, &mut self.errors) else {
            return Ok(Value::Missing);
        };
        let pieces = Vec::from_iter(fragments(expanded.markdown.trim()).filter_map(
            |(_, fragment)| match fragment {
                Fragment::Piece(index) => Some(self.prose.piece(index)),
                Fragment::Text(text) => (!text.is_empty()).then_some(None),
            },
        ));
        let value = match &pieces[..] {
            [Some(Piece::Value(value))] => value.clone(),
            // An error in the expression has been reported.
            _ if self.errors.worst() > Some(Severity::Warning) => return Ok(Value::Missing),
            _ => {
                let error = Diagnostic::error("this must be one expression").at(span);
                return Err(error
                    .hint("write it as in `{{ all.estimate * 1.1 }}`")
                    .into());
            }
        };
        let (number, is_missing) = (value.printed.numbers.first().copied(), value.is_missing);
        let text = self.publish(value, span.clone());
        if number.is_none() && text == self.report.rules.marker {
            let warning = Diagnostic::warning("this value is hidden, so it is not drawn");
            self.errors.push(warning.at(span));
            return Ok(Value::Missing);
        }
        Ok(match number {
            None if !is_missing => text.into(),
            number => number.into(),
        })
    }
}

impl End {
    fn level(self) -> Option<Level> {
        if let Self::At(level) = self {
            Some(level)
        } else {
            None
        }
    }
}

fn is_on_x(entry: &Options, chart: &Chart) -> bool {
    entry.get("axis") == Some(keys_of(chart)[0])
}

fn guide(entry: &Options, chart: &Chart, shape: Shape) -> Result<Guide> {
    Ok(Guide {
        name: entry.get("label").unwrap_or_default(),
        colour: entry.setting("colour").map(read_colour).transpose()?,
        is_on_x: is_on_x(entry, chart),
        shape,
    })
}
