//! The numbers, anchors and labels of exhibits.

use super::composer::Composer;
use super::drawing::Pending;
use super::labels::Series;
use super::model::{Content, Inline, Node, Shown};
use super::subject::Placement;
use crate::blocks::api::Group;
use crate::diagnostic::Span;
use crate::locale::Text;

impl Composer<'_> {
    /// `@fig-BLOCK` is the block's usual figure, or else its first; `@fig-BLOCK-EXHIBIT-GROUP` is any of them.
    pub(super) fn label(
        &mut self,
        placement: &Placement<'_>,
        group: &Group,
        series: Series,
        number: Option<(usize, Option<char>)>,
        span: &Span,
    ) -> (String, Option<String>) {
        let of_block = format!("{}-{}", series.prefix(), placement.result.block.name);
        let of_exhibit = format!("{of_block}-{}", placement.exhibit.unwrap_or_default());
        let values: String = group
            .key
            .iter()
            .map(|column| format!("-{}", column.get(0)))
            .collect();
        let given = placement.setting("label").map(|label| {
            format!(
                "{}-{}",
                series.prefix(),
                label.trim_start_matches(&format!("{}-", series.prefix()))
            )
        });
        let own = given.clone().unwrap_or_else(|| {
            format!(
                "{}{values}",
                if placement.is_usual() {
                    &of_block
                } else {
                    &of_exhibit
                }
            )
        });
        let anchor = self.labels.anchor(&own);
        let Some((number, letter)) = number else {
            return (anchor, None);
        };
        let shared_name = self.name_in(series, &number.to_string());
        let name = letter.map_or_else(
            || shared_name.clone(),
            |letter| format!("{shared_name}{letter}"),
        );
        if let Some(given) = given.filter(|_| letter.is_none_or(|letter| letter == 'a')) {
            self.errors.keep(
                self.labels
                    .define(&given, &anchor, Inline::text(&shared_name), span),
            );
        }
        for label in [anchor.clone(), own, format!("{of_exhibit}{values}")] {
            self.labels.offer(&label, &anchor, Inline::text(&name));
        }
        self.labels
            .offer(&of_exhibit, &anchor, Inline::text(&shared_name));
        if placement.is_usual() {
            self.labels
                .offer(&of_block, &anchor, Inline::text(&shared_name));
        }
        self.labels
            .fall_back(&of_block, &anchor, Inline::text(shared_name));
        (anchor, Some(name))
    }

    pub fn name_in(&self, series: Series, number: &str) -> String {
        let name = match series {
            Series::Figure => Text::phrase("figure-number"),
            Series::Table => Text::phrase("table-number"),
            Series::Equation => Text::phrase("equation-number"),
        };
        self.report.locale.text(&name.with("number", number))
    }

    /// A table or picture in the Markdown itself. A caption or a label numbers it.
    pub fn own_exhibit(
        &mut self,
        content: Content,
        caption: Vec<Inline>,
        label: Option<String>,
        span: &Span,
    ) -> Node {
        let is_table = matches!(content, Content::Grid(_));
        let series = if is_table {
            Series::Table
        } else {
            Series::Figure
        };
        let anchor = self
            .labels
            .anchor(label.as_deref().unwrap_or(series.prefix()));
        let is_numbered = label.is_some() || (is_table && !caption.is_empty());
        let number = is_numbered.then(|| self.labels.next_number(series));
        let name = number.map(|number| self.name_in(series, &number.to_string()));
        if let Some((label, name)) = label.zip(name.as_ref()) {
            self.errors.keep(
                self.labels
                    .define(&label, &anchor, Inline::text(name), span),
            );
        }
        let caption = if is_numbered { caption } else { Vec::new() };
        self.pending.push(Pending::from(Shown {
            caption,
            content,
            ..Shown::new(anchor, name)
        }));
        Node::Exhibit(self.pending.len() - 1)
    }
}
